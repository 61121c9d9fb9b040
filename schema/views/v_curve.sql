-- Pushover curves. `drift_pct` is the largest storey drift.
SELECT analysis_id, step, drift_pct, roof_m, base_shear_kn FROM curve_point
