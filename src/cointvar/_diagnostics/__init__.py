"""Diagnostics of a fit: residual tests, large residuals and companion roots."""
