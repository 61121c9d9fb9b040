-- Each paper's conclusions, and whether they hold on our rows.
-- :study = ""
SELECT r.study, c.holds, c.claim, c.evidence
FROM v_latest_run r JOIN v_claim c ON c.run_id = r.run_id
WHERE CAST(:study AS TEXT) IN ('', r.study)
ORDER BY r.study, c.position
