-- Hazard curves, point by point.
SELECT h.name AS hazard, h.im, p.intensity_g, p.annual_rate, p.hazard_curve_id
FROM hazard_point p JOIN hazard_curve h ON h.id = p.hazard_curve_id
