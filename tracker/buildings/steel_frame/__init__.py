"""A planar steel moment frame."""
