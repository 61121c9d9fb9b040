-- The value of each swept parameter behind a reliability result.
SELECT
    r.run_id, NULLIF(r.building, '') AS building, r.scenario, r.limit_state, r.method,
    s.parameter, s.value, s.reliability_result_id
FROM scenario_value s JOIN reliability_result r ON r.id = s.reliability_result_id
