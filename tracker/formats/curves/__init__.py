"""Pushover curves from other programs."""
