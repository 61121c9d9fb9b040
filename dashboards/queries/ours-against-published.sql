-- How our values compare with each paper's, exhibit by exhibit.
-- :study = ""
-- :within = 0.1
SELECT r.study, c.exhibit, COUNT(*) AS published, COUNT(c.computed) AS computed,
    COUNT(CASE WHEN ABS(c.ratio - 1) <= :within THEN 1 END) AS close,
    MIN(c.ratio) AS lowest_ratio, MAX(c.ratio) AS highest_ratio
FROM v_latest_run r JOIN v_comparison c ON c.run_id = r.run_id
WHERE CAST(:study AS TEXT) IN ('', r.study)
GROUP BY r.study, c.exhibit ORDER BY r.study, MIN(c.position)
