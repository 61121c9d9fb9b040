-- The paper's conclusions. `holds` is NULL where the run cannot tell.
SELECT c.run_id, s.name AS study, c.claim, c.holds, c.evidence, c.position, c.query
FROM claim c
JOIN run r ON r.id = c.run_id
JOIN study s ON s.id = r.study_id
