"""Data with known loadings. A search under a true hypothesis ends several times sooner."""

import numpy as np
import pandas as pd


def loaded(loadings, r, s, nobs=120):
    """The rows of `loadings` weigh r white noises, s random walks, and then I(2) trends."""
    parts = np.random.default_rng(0).standard_normal((nobs, len(loadings)))
    for first in (r, r + s):
        parts[:, first:] = parts[:, first:].cumsum(axis=0)
    index = pd.period_range("1970Q1", periods=nobs, freq="Q")
    return pd.DataFrame(parts @ np.transpose(loadings), index, list("abcdefg"[: len(loadings)]))


# a - c - d and b + c - d are stationary, c is a random walk, and d is the I(2) trend.
FOUR = loaded([[1, 0, 1, 1], [0, 1, -1, 1], [0, 0, 1, 0], [0, 0, 0, 1]], 2, 1)
