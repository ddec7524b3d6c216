"""Polynomial trends, named as in statsmodels and arch."""

from typing import Literal

import numpy as np

from cointvar._linalg.arrays import Array

Trend = Literal["n", "c", "ct", "ctt"]
TRENDS: tuple[Trend, ...] = ("n", "c", "ct", "ctt")
NAMES = ("const", "trend", "trend^2")
_WORDS = ("no terms", "a constant", "a linear trend", "a quadratic trend")


def count(trend: Trend) -> int:
    """Return the number of deterministic terms in `trend`."""
    return TRENDS.index(trend)


def described(trend: Trend) -> str:
    """Return the code of `trend` with its meaning, for the header of a summary."""
    return f"{trend}: {_WORDS[count(trend)]}"


def differenced(trend: Trend) -> Trend:
    """The trend in the differences of a series that has `trend` in its levels."""
    return TRENDS[max(count(trend) - 1, 0)]


def drift(trend: Trend) -> Trend:
    """The deterministic terms of the differences, with a drift unless the levels have none."""
    return "c" if trend == "c" else differenced(trend)


def basis(length: int, trend: Trend) -> Array:
    """Well-conditioned columns (length, terms) that span the trend."""
    return np.vander(np.linspace(-1, 1, length), count(trend), increasing=True)


def detrended(x: Array, trend: Trend) -> Array:
    """The series `x` (..., T) less its least-squares trend."""
    q = np.linalg.qr(basis(x.shape[-1], trend)).Q
    return x - (x @ q) @ q.T
