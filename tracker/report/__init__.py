"""Stored rows as tables, figures and pages."""
