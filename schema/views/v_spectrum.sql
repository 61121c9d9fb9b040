-- Response spectra at 5% damping, of the records as they were given.
SELECT g.name, s.period_s, s.sa_g, s.ground_motion_id
FROM spectrum_point s JOIN ground_motion g ON g.id = s.ground_motion_id
