-- Drawn values that had to be repaired before the analysis.
-- :study = ""
SELECT r.study, s.building, s.sample, s.variable, s.drawn, s.value
FROM v_latest_run r JOIN v_sample s ON s.run_id = r.run_id
WHERE CAST(:study AS TEXT) IN ('', r.study) AND s.value <> s.drawn
ORDER BY r.study, s.building, s.sample, s.variable
