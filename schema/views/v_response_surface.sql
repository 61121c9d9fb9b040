-- Response surfaces. `q2` is the leave-one-out R2.
SELECT
    run_id, NULLIF(building, '') AS building, surface, source, n, n_excluded, r2, q2, note, position,
    id AS response_surface_id
FROM response_surface
