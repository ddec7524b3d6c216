"""The tests of the cointegration ranks, and the choice that they make."""
