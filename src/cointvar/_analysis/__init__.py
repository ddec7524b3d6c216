"""What a fitted model says: trends, forecasts, responses, diagnostics and stability."""
