"""Fragilities from the results of analyses that were done elsewhere."""
