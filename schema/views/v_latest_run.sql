-- The latest finished run of each study, leaving reruns out. Join on it to count nothing twice.
SELECT r.id AS run_id, s.name AS study, s.kind
FROM run r JOIN study s ON s.id = r.study_id
WHERE r.status = 'finished' AND r.parent_run_id IS NULL AND NOT EXISTS (
    SELECT 1 FROM run later JOIN study ls ON ls.id = later.study_id
    WHERE ls.name = s.name AND later.status = 'finished' AND later.parent_run_id IS NULL
        AND later.started_at > r.started_at
)
