-- The floor masses of each analysed model, and a pushover's load pattern.
SELECT analysis_id, floor, level_m, mass_t, force_share FROM floor_load
