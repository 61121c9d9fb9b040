-- The median of each fragility against the building's mass eccentricity.
-- :study = ""
-- :record_group = "all"
SELECT r.study, m.limit_state, m.building, CAST(i.value AS DOUBLE PRECISION) AS eccentricity,
    m.im, m.median, m.median_low, m.median_high, m.beta
FROM v_latest_run r
JOIN v_fragility_model m ON m.run_id = r.run_id AND m.preferred
JOIN v_input i ON i.run_id = m.run_id AND i.input IN (
    'buildings.' || m.building || '.eccentricity', 'buildings."' || m.building || '".eccentricity')
WHERE CAST(:study AS TEXT) IN ('', r.study) AND m.record_group = CAST(:record_group AS TEXT)
ORDER BY r.study, m.position, 4
