"""A planar reinforced-concrete frame."""
