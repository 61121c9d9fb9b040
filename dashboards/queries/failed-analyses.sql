-- Analyses that did not complete, by cause, in every run.
-- :study = ""
SELECT r.study, r.run_id, a.building, a.procedure, a.outcome, a.stop_reason, COUNT(*) AS analyses,
    MIN(a.analysis_id) AS example
FROM v_run r JOIN v_analysis a ON a.run_id = r.run_id
WHERE CAST(:study AS TEXT) IN ('', r.study) AND a.outcome <> 'completed'
GROUP BY r.study, r.run_id, a.building, a.procedure, a.outcome, a.stop_reason
ORDER BY 7 DESC, r.study, a.building
