"""Single series and single equations: unit roots, residual tests and cointegrating regressions."""
