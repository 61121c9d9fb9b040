"""The types of building."""
