"""Cointegrated VAR analysis of I(1) and I(2) time series."""

from lazy_loader import attach_stub as _attach_stub

# Names load on first use, so that the command line can show its help without NumPy or pandas.
__getattr__, __dir__, __all__ = _attach_stub(__name__, __file__)
