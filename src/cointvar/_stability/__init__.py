"""Tests for breaks, and estimates and tests in growing windows."""
