"""Study files, read into frozen and validated objects."""
