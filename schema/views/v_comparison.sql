-- Each number that the paper printed, beside the run's own.
SELECT
    p.run_id, s.name AS study, p.exhibit, p.row_key, p.column_key, p.published, p.computed,
    p.computed / NULLIF(p.published, 0) AS ratio, p.position
FROM published_value p
JOIN run r ON r.id = p.run_id
JOIN study s ON s.id = r.study_id
