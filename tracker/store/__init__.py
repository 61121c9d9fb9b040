"""Tables, transactions, checksums, lineage and archives."""
