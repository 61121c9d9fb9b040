-- Each doubt about a run. `analysis_id` is NULL for one that belongs to no single analysis, and
-- `building` for one about the whole run.
SELECT
    ra.run_id, w.analysis_id, ra.building, w.code, w.message, a.procedure,
    MIN(ra.label) AS label, w.position
FROM analysis_warning w
JOIN analysis a ON a.id = w.analysis_id
JOIN run_analysis ra ON ra.analysis_id = w.analysis_id
GROUP BY ra.run_id, w.analysis_id, ra.building, w.code, w.message, a.procedure, w.position
UNION ALL
SELECT run_id, NULL, building, code, message, NULL, NULL, position FROM run_warning
