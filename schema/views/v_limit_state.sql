-- Each limit state on each curve. `capacity` is the drift or the shear, in `unit`.
SELECT
    l.run_id, ra.analysis_id, ra.building, ra.load_pattern, ra.sample, l.limit_state,
    l.drift_pct, l.base_shear_kn, l.status,
    l.capacity, l.unit, l.lower_bound, l.criterion, s.role, s.axis, s.weight, l.position,
    l.id AS limit_state_id, l.damage_index, l.roof_m
FROM limit_state l
JOIN run_analysis ra ON ra.run_id = l.run_id AND ra.label = l.label
LEFT JOIN sample s ON s.run_id = ra.run_id AND s.building = ra.building AND s.sample = ra.sample
