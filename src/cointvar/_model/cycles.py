"""The part of a fit that gives its equilibrium forms and common cycles."""

from cointvar._model.coefficients import Coefficients


class Cycles(Coefficients):
    """A fit's equilibrium forms and common cycles."""
