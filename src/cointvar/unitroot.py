"""Tests for two unit roots in a single series, and its order of integration."""

from cointvar._unitroot.double_roots import (
    DickeyPantula,
    dickey_pantula,
    haldrup_z,
    hasza_fuller,
    sen_dickey,
    shin_kim,
)
from cointvar._unitroot.order import IntegrationOrder, integration_order

__all__ = [
    "DickeyPantula",
    "IntegrationOrder",
    "dickey_pantula",
    "haldrup_z",
    "hasza_fuller",
    "integration_order",
    "sen_dickey",
    "shin_kim",
]
