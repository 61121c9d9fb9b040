-- The records of each run, with their groups.
SELECT
    r.run_id, r.record, r.record_group, r.position, g.description, g.pga_g, g.pgv_m_s, g.pga_pgv,
    g.pga_pgv_class, g.significant_duration_s, g.sha256, r.ground_motion_id
FROM run_record r JOIN ground_motion g ON g.id = r.ground_motion_id
