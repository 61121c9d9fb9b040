-- Where on each curve something first happened, and in which member.
SELECT analysis_id, event, member, drift_pct, roof_m, base_shear_kn FROM damage_event
