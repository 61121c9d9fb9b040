-- The intensity at which each incremental dynamic analysis first reaches each limit state.
SELECT run_id, building, record, sample, limit_state, intensity_g, lower_bound FROM record_capacity
