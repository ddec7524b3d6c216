"""Structural shocks, the persistence of the relations, and price discovery."""
