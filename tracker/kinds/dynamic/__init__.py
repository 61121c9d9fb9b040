"""The kind `dynamic-fragility`: response histories of records scaled to rising intensities."""
