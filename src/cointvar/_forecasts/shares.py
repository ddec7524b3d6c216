"""Variance shares as angles, on which scale their bands can reach zero and one.

A share is a sum of squares, so all its replications are positive even if the responses behind it
may well be zero. It is the squared sine of an angle that has the sign of those responses.
"""

import numpy as np

from cointvar._linalg.arrays import Array


def angles(responses: Array, estimate: Array) -> Array:
    """Return the angles of uncorrelated shocks, from `responses` (..., steps, series, shock).

    The sine is negative if a shock's responses are opposed to their `estimate`, and the cosine is
    if the other shocks' are.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        along, squares = (responses * estimate).cumsum(axis=-3), (responses**2).cumsum(axis=-3)
        others, rest = (x.sum(axis=-1, keepdims=True) - x for x in (along, squares))
        sine, cosine = (
            np.where(a < 0, -1, 1) * np.sqrt(x) for a, x in ((along, squares), (others, rest))
        )
    return np.where(np.isfinite(rest), np.arctan2(sine, cosine), np.nan)


def unsigned(shares: Array) -> Array:
    """Return the angles, up to a right angle, whose squared sines are the `shares`."""
    return np.arcsin(np.sqrt(np.clip(shares, 0, 1)))


def between(lower: Array, upper: Array) -> tuple[Array, Array]:
    """Return the least and the greatest share at the angles from `lower` to `upper`."""
    ends = np.sin([lower, upper]) ** 2
    zero, one = (np.ceil(lower / np.pi - x) <= np.floor(upper / np.pi - x) for x in (0, 0.5))
    return np.where(zero, 0.0, ends.min(axis=0)), np.where(one, 1.0, ends.max(axis=0))
