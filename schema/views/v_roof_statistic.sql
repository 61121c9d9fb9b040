-- The peak roof displacement against intensity, by the load model and over histories.
SELECT
    run_id, building, source, intensity_g, ductility, n, n_excluded, roof_m,
    displacement_ductility, cov, inelastic_cov
FROM roof_statistic
