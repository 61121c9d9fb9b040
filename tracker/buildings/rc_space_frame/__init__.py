"""A reinforced-concrete frame in three dimensions."""
