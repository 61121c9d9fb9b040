"""The kind `pool`: fits across the results of runs that are already stored."""
