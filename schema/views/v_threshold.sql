-- The drift that marks each limit state of a dynamic study.
SELECT t.run_id, t.building, t.limit_state, t.drift_pct, t.criterion, ra.load_pattern, t.position
FROM threshold t LEFT JOIN run_analysis ra ON ra.run_id = t.run_id AND ra.label = t.label
