-- Each variable's share of the variance of a point estimate.
SELECT
    s.run_id, m.building, m.load_pattern, m.limit_state, s.variable, s.share, s.variable_group,
    s.position, m.position AS limit_state_position
FROM sensitivity s
JOIN capacity_model m ON m.id = s.capacity_model_id
