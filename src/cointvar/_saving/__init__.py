"""Saved fits: their file, and the conversion of a fit to JSON and back."""
