-- Each step of each FORM search.
SELECT
    r.run_id, NULLIF(r.building, '') AS building, r.scenario, r.limit_state, i.iteration, i.beta,
    i.g, i.evaluations, r.position AS case_position, i.reliability_result_id
FROM form_iteration i JOIN reliability_result r ON r.id = i.reliability_result_id
