"""Fits of every kind, made once."""

from functools import cache

import numpy as np
import pandas as pd
from samples import CASES, I2_CASES, system

import cointvar as cv

DATA = system(3, 160, s2=2)
US = cv.datasets.load("us_money")
_NOISE = pd.DataFrame(np.random.default_rng(1).standard_normal((160, 2)), DATA.index, ["v", "w"])
_TERMS = {
    "seasonal": True,
    "impulses": "1980Q1",
    "transitory": "1983Q2",
    "shifts": "1990Q1",
    "trend_breaks": "1998Q3",
    "regressors": _NOISE[["v"]],
}
_PARTIAL = {"exogenous": _NOISE[["w"]].cumsum().cumsum()}
# Lags, terms, ranks and restrictions.
MODELS = {
    **{f"I(2) {case}": (3, {"deterministic": case}, (1, 1), None) for case in I2_CASES},
    **{f"I(1) {case}": (2, {"deterministic": case}, (2,), None) for case in CASES},
    **{f"I(2) {k} lags": (k, {}, (2, 1), None) for k in (2, 4, 5)},
    **{f"I(1) {k} lags": (k, {}, (1,), None) for k in (1, 4)},
    **{f"ranks {ranks}": (2, {}, ranks, None) for ranks in [(0,), (4,), (0, 0), (0, 2), (2, 0)]},
    "no I(2) trend": (3, {}, (2, 2), None),
    "no regressors": (1, {"deterministic": "none"}, (0,), None),
    "I(2) terms": (4, _TERMS, (1, 1), None),
    "I(1) terms": (3, _TERMS | {"restricted_regressors": _NOISE[["w"]].cumsum()}, (2,), None),
    "I(2) partial": (4, _PARTIAL, (1, 1), None),
    "I(1) partial": (3, _PARTIAL, (2,), None),
    "I(2) restricted": (3, {}, (1, 1), "beta[trend, 1] = 0"),
    "I(1) restricted": (2, {}, (2,), "beta[a, 1] = 0; beta[b, 2] = 0; beta[c, 2] = 0"),
}


@cache
def fitted(name):
    lags, terms, ranks, restrict = MODELS[name]
    return cv.CVAR(DATA, lags, **terms).fit(*ranks, restrict=restrict)


@cache
def us_fit():
    return cv.CVAR(US, 3).fit(1, 2)


@cache
def small():
    return cv.CVAR(US[["m", "y", "i"]], 3).fit(1)
