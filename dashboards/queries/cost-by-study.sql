-- Analyses and solver time of each study, and how much of it the cache gave.
-- :study = ""
SELECT r.study, a.procedure, COUNT(*) AS analyses, COUNT(CASE WHEN a.reused THEN 1 END) AS reused,
    SUM(a.seconds) / 60 AS solver_minutes, AVG(a.seconds) AS seconds_each
FROM v_latest_run r JOIN v_analysis a ON a.run_id = r.run_id
WHERE CAST(:study AS TEXT) IN ('', r.study)
GROUP BY r.study, a.procedure ORDER BY r.study, a.procedure
