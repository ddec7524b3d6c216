"""Tests, their distributions and the bootstrap."""
