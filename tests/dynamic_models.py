"""Fits with every kind of term, and processes with known answers."""

import warnings
from functools import cache

import numpy as np
import pandas as pd
from samples import system

import cointvar as cv

DATA = system(3, r=2, s=1, s2=1)
OUTSIDE = pd.DataFrame(
    np.random.default_rng(1).standard_normal((120, 3)).cumsum(axis=0) + 50, DATA.index, list("xyz")
)
DUMMIES = {
    "seasonal": True,
    "impulses": "1975Q2",
    "transitory": "1978Q1",
    "shifts": "1982Q3",
    "trend_breaks": "1990Q1",
}
SERIES = {"exogenous": OUTSIDE["x"], "regressors": OUTSIDE["y"].diff() + 3}
TERMS = {"plain": {}, "dummies": DUMMIES, "all": DUMMIES | SERIES}


@cache
def fitted(r=2, s=1, lags=3, case="restricted_trend", terms="plain", restrict=None):
    extra = {"restricted_regressors": OUTSIDE["z"]} if terms == "all" and s is None else {}
    data = DATA if s is not None else DATA.diff()
    return cv.CVAR(data, lags, case, **TERMS[terms], **extra).fit(r, s, restrict=restrict)


def trends_of(source, *data, **options):
    """For fits whose ranks are wrong on purpose, and whose roots may well be doubtful."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cv.CointvarWarning)
        return source.common_trends(*data, **options)


def real_interest_rate(rho=0.5, **rest):
    """Example 2 of Paruolo (2003)."""
    lagged, omega = [[0, rho], [0, rho]], [[2, 1], [1, 1]]
    return cv.Process.i2([-1, 0], [1, 0], [[1, -1], [0, 0]], lagged, omega, **rest)


def profitability():
    """Example 3 of Paruolo (2003)."""
    return cv.Process.i2([0, 0], [0, 0], [[1, 0], [-0.5, 0]], [[0, -0.5], [0, 0.25]])
