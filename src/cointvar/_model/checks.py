"""The part of a fit that gives its diagnostics and stability."""

from cointvar._model.coefficients import Coefficients


class Checks(Coefficients):
    """A fit's diagnostics and stability."""
