"""The I(1) rank test for many systems at once."""
