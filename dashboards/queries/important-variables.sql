-- The variables that matter most: mean shares of the variance, and mean FORM importances.
-- :study = ""
-- :least_share = 0.1
SELECT r.study, shares.measure, shares.limit_state, shares.variable, AVG(shares.share) AS share
FROM v_latest_run r JOIN (
    SELECT run_id, 'variance' AS measure, limit_state, variable, share
    FROM v_sensitivity WHERE load_pattern <> 'all'
    UNION ALL SELECT run_id, 'importance', limit_state, variable, importance FROM v_design_point
) shares ON shares.run_id = r.run_id
WHERE CAST(:study AS TEXT) IN ('', r.study)
GROUP BY r.study, shares.measure, shares.limit_state, shares.variable
HAVING AVG(shares.share) >= :least_share
ORDER BY r.study, shares.limit_state, 5 DESC
