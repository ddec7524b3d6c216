"""Bundled data: ``us_macro``, ``denmark``, and the example ``us_money``."""

from cointvar._bundled.catalogue import load, names

__all__ = ["load", "names"]
