-- The outline of each record.
SELECT ground_motion_id, time_s, low_g, high_g FROM envelope_point
