-- The modes of each analysed model. `damping_ratio` is what an own model's histories give the mode.
SELECT m.analysis_id, m.mode, m.period_s, m.mass_ratio, d.damping_ratio
FROM vibration_mode m
LEFT JOIN mode_damping d ON d.analysis_id = m.analysis_id AND d.mode = m.mode
