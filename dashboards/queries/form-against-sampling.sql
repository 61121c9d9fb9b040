-- FORM's probability of failure beside each sampled estimate of it.
-- :study = ""
SELECT r.study, f.building, f.limit_state, f.scenario, s.method, f.pf AS form_pf, s.pf AS sampled_pf,
    s.pf_low, s.pf_high, f.evaluations AS form_evaluations, s.evaluations AS samples
FROM v_latest_run r
JOIN v_reliability f ON f.run_id = r.run_id AND f.method = 'form'
JOIN v_reliability s ON s.run_id = f.run_id AND s.limit_state = f.limit_state
    AND s.scenario = f.scenario AND COALESCE(s.building, '') = COALESCE(f.building, '')
WHERE CAST(:study AS TEXT) IN ('', r.study) AND s.method NOT IN ('form', 'sorm')
ORDER BY r.study, f.position, s.method
