-- Ground motions. `pga_pgv` is in g per m/s.
SELECT
    g.name, g.points, g.dt_s, g.pga_g, g.pgv_m_s,
    g.arias_m_s, g.significant_duration_s, g.pga_pgv, g.pga_pgv_class, g.source, g.description,
    g.sha256, f.name AS file, f.sha256 AS file_sha256, g.id AS ground_motion_id
FROM ground_motion g LEFT JOIN source_file f ON f.id = g.source_file_id
