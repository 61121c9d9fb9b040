-- The floors at each elastic history's largest roof movement, with the higher modes' part.
SELECT run_id, building, record, floor, level_m, sway_m, force_kn, higher_sway_m, higher_force_kn
FROM floor_snapshot
