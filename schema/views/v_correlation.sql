-- Correlations as given, and in normal space.
SELECT run_id, NULLIF(building, '') AS building, first_variable, second_variable, rho, normal_rho
FROM correlation
