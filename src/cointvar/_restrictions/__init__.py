"""Parsing restrictions, maximising the likelihood under them, and checking identification."""
