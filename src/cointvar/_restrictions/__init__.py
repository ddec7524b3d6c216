"""Restrictions: from text to a parametrisation, its maximum, and what it identifies."""
