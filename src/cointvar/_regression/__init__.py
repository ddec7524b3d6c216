"""Single equations: cointegrating regressions, and tests on their residuals."""
