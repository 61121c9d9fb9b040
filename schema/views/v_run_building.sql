-- The buildings of each run, in the study file's order, with the first mode that the run found.
SELECT
    rb.run_id, rb.building, rb.position, rb.building_id, b.parent, b.type,
    COALESCE(b.storeys, (SELECT MAX(floor) FROM floor_load f WHERE f.analysis_id = ra.analysis_id)) AS storeys,
    COALESCE(b.height_m, (SELECT MAX(level_m) FROM floor_load f WHERE f.analysis_id = ra.analysis_id)) AS height_m,
    vm.period_s AS period_1_s, vm.mass_ratio AS mass_ratio_1, b.definition
FROM run_building rb
JOIN building b ON b.id = rb.building_id
LEFT JOIN run_analysis ra ON ra.run_id = rb.run_id AND ra.label = rb.building || ' / modes'
LEFT JOIN vibration_mode vm ON vm.analysis_id = ra.analysis_id AND vm.mode = 1
