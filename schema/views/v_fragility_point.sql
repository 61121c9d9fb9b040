-- The probability of each limit state at each intensity. `record` is NULL for a whole group.
SELECT
    run_id, building, record_group, NULLIF(record, '') AS record, limit_state, intensity_g, pf,
    method, cov, pushover_cov, trials, margin, note, label, position, reliability_result_id,
    id AS fragility_point_id
FROM fragility_point
