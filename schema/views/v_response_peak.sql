-- Each column's peak drift in each response history.
SELECT analysis_id, member, storey, drift_pct, time_s FROM response_peak
