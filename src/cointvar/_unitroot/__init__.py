"""Tests for unit roots in single series."""
