-- The files that added curves and fragility results were read from.
SELECT s.run_id, s.label, f.name AS file, f.sha256, f.size_bytes
FROM run_source_file s JOIN source_file f ON f.id = s.source_file_id
