-- One elastic history around its peak: the roof, and each mode's oscillator.
SELECT run_id, building, series, step, time_s, displacement_m FROM modal_trace
