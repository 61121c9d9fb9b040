-- An own model's `responses` at each step of each pushover.
SELECT
    ra.run_id, ra.analysis_id, ra.building, ra.load_pattern, ra.sample, o.response, o.step,
    o.value, o.unit, c.drift_pct, c.roof_m, c.base_shear_kn, s.role, ra.label
FROM run_analysis ra
JOIN own_response o ON o.analysis_id = ra.analysis_id
JOIN curve_point c ON c.analysis_id = o.analysis_id AND c.step = o.step
LEFT JOIN sample s ON s.run_id = ra.run_id AND s.building = ra.building AND s.sample = ra.sample
