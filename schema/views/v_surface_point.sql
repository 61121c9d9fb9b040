-- Each surface at each design point. `status` is used, never-reached or no-result.
SELECT
    s.run_id, NULLIF(s.building, '') AS building, s.surface, p.sample, p.status, p.observed,
    p.predicted, p.observed - p.predicted AS residual, p.left_out_error,
    s.position AS surface_position
FROM surface_point p JOIN response_surface s ON s.id = p.response_surface_id
