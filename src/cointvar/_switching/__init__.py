"""The switching algorithms of the literature."""
