-- The largest size of an own model's `responses` in each history. Unless `stop_reason` is
-- end-of-record it is a lower bound.
SELECT
    ra.run_id, ra.analysis_id, ra.building, ra.record, ra.intensity_g, ra.sample, p.response,
    p.value, p.unit, p.time_s, a.outcome, a.stop_reason, s.role, ra.label
FROM run_analysis ra
JOIN own_peak p ON p.analysis_id = ra.analysis_id
JOIN analysis a ON a.id = ra.analysis_id
LEFT JOIN sample s ON s.run_id = ra.run_id AND s.building = ra.building AND s.sample = ra.sample
