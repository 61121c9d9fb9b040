"""Accelerogram files."""
