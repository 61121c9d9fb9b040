-- One row for each run. `verdict` is a rerun's own; `rerun_verdict` is that of its latest rerun.
SELECT
    r.id AS run_id, s.name AS study, s.kind, r.status, r.seed, r.parent_run_id, m.mlflow_run_id,
    s.title, s.hash AS study_hash, r.command, r.started_at, r.finished_at, r.error, v.verdict,
    (
        SELECT cv.verdict FROM run c JOIN verdict cv ON cv.run_id = c.id
        WHERE c.parent_run_id = r.id ORDER BY c.started_at DESC LIMIT 1
    ) AS rerun_verdict,
    m.mlflow_experiment_id, s.citation, s.exhibits, s.source AS study_file,
    s.definition AS study_definition,
    e.python, e.platform, e.cpu, e.solver, e.seistrack, e.code_commit, e.code_dirty, e.packages
FROM run r
JOIN study s ON s.id = r.study_id
JOIN environment e ON e.id = r.environment_id
LEFT JOIN mirror_link m ON m.run_id = r.id
LEFT JOIN verdict v ON v.run_id = r.id
