-- The annual rate of each fragility under each hazard curve. `run_id` is the fragility's run.
SELECT
    m.run_id, m.building, m.limit_state, h.name AS hazard, r.annual_rate,
    r.probability_50_years, m.record_group, m.im, r.basis, r.missed_share, r.note, m.position,
    r.hazard_curve_id, r.id AS risk_result_id
FROM risk_result r
JOIN fragility_model m ON m.id = r.fragility_model_id
JOIN hazard_curve h ON h.id = r.hazard_curve_id
