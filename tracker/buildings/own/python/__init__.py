"""Runs OpenSeesPy scripts, and reads their source."""
