-- The random variables of each building.
SELECT
    run_id, NULLIF(building, '') AS building, variable, distribution, mean, sd,
    sd / NULLIF(ABS(mean), 0) AS cov, unit, parameters, position
FROM random_variable
