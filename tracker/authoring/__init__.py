"""Helps a user to write a study: templates, and a trial run of their model."""
