-- Plastic hinges along each pushover of a steel frame. Interpolate linearly between the rows.
SELECT h.analysis_id, h.member, h.member_end, h.step, c.roof_m, h.rotation_rad, h.moment_knm
FROM hinge_point h JOIN curve_point c ON c.analysis_id = h.analysis_id AND c.step = h.step
