-- A run's warnings as they are shown. Those of many analyses with one building and code are a
-- `count`, with the `message` of the analysis `label`. `position` puts the models' checks first.
SELECT
    run_id, building, code, count, message, label, procedure,
    ROW_NUMBER() OVER (PARTITION BY run_id ORDER BY stage, label, position) AS position
FROM (
    SELECT
        staged.*, COUNT(*) OVER alike AS count,
        ROW_NUMBER() OVER (alike ORDER BY LENGTH(label), label, position) AS place
    FROM (
        SELECT w.*, CASE WHEN procedure = 'modal' THEN 1 WHEN procedure IS NULL THEN 3 ELSE 2 END AS stage
        FROM v_warning w
    ) staged
    WINDOW alike AS (PARTITION BY run_id, building, code, stage, CASE WHEN stage <> 2 THEN message END)
) counted
WHERE place = 1
