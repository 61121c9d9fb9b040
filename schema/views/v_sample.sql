-- Each variable in each sample: the `value` used, and as `drawn` before any repair.
-- Sample 0 is the median model.
SELECT
    v.run_id, NULLIF(v.building, '') AS building, v.sample, v.variable, v.value,
    v.drawn, s.role, s.axis, s.weight
FROM sample_value v
JOIN sample s ON s.run_id = v.run_id AND s.building = v.building AND s.sample = v.sample
