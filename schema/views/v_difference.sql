-- The largest differences between a rerun and its parent.
SELECT run_id, place, stored, recomputed, relative, position FROM difference
