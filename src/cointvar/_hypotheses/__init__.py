"""Tests of hypotheses on a fit, at its ranks."""
