-- The time step of each building under each record, and whether the record's quiet ends are cut.
-- `peak_error` is the share by which they put the elastic modes' peaks off.
SELECT run_id, building, record, step_s, trimmed, peak_error FROM time_step
