-- Every value of a run's study file, with its mark: published or assumed.
SELECT run_id, input, value, mark, note, position FROM study_input
