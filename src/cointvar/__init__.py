"""Cointegrated VAR analysis of I(1) and I(2) time series."""
