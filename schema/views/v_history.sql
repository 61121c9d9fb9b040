-- The peaks of each response history. Unless `stop_reason` is end-of-record they are lower bounds.
-- `elastic_beams` is true where no beam reached its yield moment.
SELECT
    ra.run_id, ra.analysis_id, ra.building, ra.record, ra.intensity_g, ra.sample, s.role,
    h.drift_pct, h.roof_m, a.outcome, a.stop_reason, h.duration_s, h.elastic_beams,
    ra.load_pattern IS NOT NULL AS elastic, ra.label
FROM run_analysis ra
JOIN analysis a ON a.id = ra.analysis_id
LEFT JOIN sample s ON s.run_id = ra.run_id AND s.building = ra.building AND s.sample = ra.sample
LEFT JOIN history_peak h ON h.analysis_id = ra.analysis_id
WHERE ra.record IS NOT NULL
