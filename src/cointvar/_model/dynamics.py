"""The part of a fit that gives its trends, forecasts, responses and simulation."""

from cointvar._model.coefficients import Coefficients


class Dynamics(Coefficients):
    """A fit's trends, forecasts, responses and simulation."""
