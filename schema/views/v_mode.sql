-- The modes of each analysed model.
SELECT analysis_id, mode, period_s, mass_ratio FROM vibration_mode
