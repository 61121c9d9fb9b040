-- Point estimates beside a Latin hypercube on the same frame, with the analyses that each took.
-- :study = ""
SELECT r.study, p.building, p.load_pattern, p.limit_state, p.n AS points, s.n AS samples,
    p.median / s.median AS median_ratio, p.beta_c AS point_beta_c, s.beta_c AS sampled_beta_c
FROM v_latest_run r
JOIN v_capacity_model p ON p.run_id = r.run_id AND p.method = 'point-estimate'
JOIN v_capacity_model s ON s.run_id = p.run_id AND s.building = p.building
    AND s.load_pattern = p.load_pattern AND s.limit_state = p.limit_state AND s.method = 'mle'
WHERE CAST(:study AS TEXT) IN ('', r.study) AND p.load_pattern <> 'all'
ORDER BY r.study, p.building, p.load_pattern, p.position
