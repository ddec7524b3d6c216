"""Forecasts, impulse responses and variance decompositions."""
