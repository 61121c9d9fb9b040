-- The mean and deviation of those, by the load model and over the records.
SELECT run_id, building, source, floor, level_m, sway_m, sway_sd_m, force_kn, force_sd_kn
FROM floor_statistic
