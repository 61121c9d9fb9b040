-- Each surface's coefficients, in the variables' own units.
SELECT
    s.run_id, NULLIF(s.building, '') AS building, s.surface, t.term, t.coefficient, t.position,
    s.position AS surface_position
FROM surface_term t JOIN response_surface s ON s.id = t.response_surface_id
