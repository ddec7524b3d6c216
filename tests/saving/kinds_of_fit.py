"""Fits of every kind, and what a user can get from one."""

import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import cointvar as cv

# Users have files like these. They are never rewritten, and every release must load them.
KEPT = Path(__file__).parent / "version_1"
N = 70
DAYS = pd.bdate_range("2015-01-01", periods=N + 6).delete([9, 40, N + 3])
TICKS = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(N + 3) ** 2 * 1001, unit="ms")
# Each has three rows more than the data, for the future of the exogenous series.
INDEXES = {
    "years": pd.period_range("1500", periods=N + 3, freq="Y"),
    "half-years": pd.period_range("1970Q3", periods=N + 3, freq="2Q"),
    "quarters": pd.period_range("1970Q2", periods=N + 3, freq="Q", name="date"),
    "fiscal quarters": pd.period_range("1970Q2", periods=N + 3, freq="Q-MAR"),
    "months": pd.date_range("1990-03-31", periods=N + 3, freq="ME"),
    "weeks": pd.date_range("2001-01-05", periods=N + 3, freq="7D"),
    "trading days": DAYS,
    "minutes": pd.date_range("2021-10-30", periods=N + 3, freq="15min"),
    "local hours": pd.date_range("2021-10-30", periods=N + 3, freq="h", tz="Europe/Paris"),
    "offset hours": pd.date_range("2021-10-30", periods=N + 3, freq="h", tz="-03:30"),
    "dateutil hours": pd.date_range("2021", periods=N + 3, freq="h", tz="dateutil/Etc/GMT-9"),
    "ticks": TICKS,
    "durations": pd.to_timedelta(np.arange(N + 3), unit="s"),
    "range": pd.RangeIndex(5, 5 + 2 * (N + 3), 2),
    "integers": pd.Index(np.arange(1, N + 4)),
    "fractions": pd.Index(np.arange(N + 3) / 8),
    "labels": pd.Index([f"é<{chr(97 + i % 26) * (1 + i // 26)}>" for i in range(N + 3)]),
}


def curved(theta):
    return {"beta": np.array([1.0, theta[0], 0.1 * (theta[0] ** 2 - 1), theta[1]])[:, None]}


def scaled(theta):
    """Its first parameter only rescales beta, so there are more parameters than are identified."""
    return {"beta": theta[0] * np.array([1.0, theta[1], 0.1 * np.tanh(theta[1] + 1), theta[2]])}


H = np.array([[1, 0, 0], [-3 / np.pi, 0, 0], [0, 1, 0], [0, 0, 1]])
# The arguments of `fit`, for models whose beta has four rows.
FITS = {
    "i1": {"r": 2, "normalize": ["c", "a"]},
    "no relation": {"r": 0},
    "full rank": {"r": 3},
    "i2": {"r": 1, "s": 1, "seed": 3},
    "i2 without relations": {"r": 0, "s": 1},
    "two-step": {"r": 1, "s": 1, "method": "two_step"},
    "delta": {"r": 1, "s": 1, "method": cv.Algorithm("delta", tolerance=1e-9, line_search=False)},
    "text": {"r": 2, "restrict": ["beta[:, 1] = (1, -1, 0, *)", "alpha[c, 1] = 0  # a remark"]},
    "matrices": {"r": 1, "restrict": cv.LinearRestriction("beta", H=H), "normalize": "c"},
    "linear": {
        "r": 1,
        "restrict": cv.LinearRestriction("alpha", 1, R=[0, 1, 0]),
        "method": "linear",
    },
    "i2 text": {"r": 1, "s": 1, "restrict": "tau[trend, *] = 0"},
    "loadings": {"r": 1, "s": 1, "restrict": "tau_perp[:, 1] = (1, 1, 0)"},
    "function": {
        "r": 1,
        "restrict": [cv.NonlinearRestriction(curved, [-1, 0.1]), "alpha[b,1]=0"],
    },
    "scaled function": {"r": 1, "restrict": cv.NonlinearRestriction(scaled, [1, -1, 0.1])},
    "i2 function": {"r": 1, "s": 1, "restrict": cv.NonlinearRestriction(curved, [-1, 0.1])},
    "nonlinear": {
        "r": 1,
        "restrict": cv.NonlinearRestriction(curved, [-1, 0.1]),
        "method": "nonlinear",
    },
    "alpha2": {"r": 1, "s": 1, "restrict": "alpha2[c, 1] = 0"},
    "delta entry": {"r": 1, "s": 1, "restrict": "delta[c, 1] = 0"},
    "gamma": {"r": 1, "s": 1, "restrict": cv.LinearRestriction("gamma", 3, R=[1, 0, 0])},
}
FUNCTIONS = {
    "nonlinear": curved,
    "function": curved,
    "scaled function": scaled,
    "i2 function": curved,
}


@cache
def fit_of(kind, index="quarters", seed=0):
    """Fit a model whose terms are drawn at random, as far as its restrictions leave them open."""
    rng, dates, options = np.random.default_rng(seed), INDEXES[index], FITS[kind]
    order = 2 if "s" in options else 1
    gap, *walks = rng.standard_normal((3, N))
    b, c = np.cumsum(walks, axis=1)
    b, gap = (b.cumsum(), gap + 0.5 * b) if order == 2 else (b, gap)
    data = pd.DataFrame({"a": b + gap, "b": b, "c": c}, dates[:N])
    others = pd.DataFrame(rng.standard_normal((N + 3, 3)).cumsum(axis=0), dates, list("xyz"))
    terms = {"seasonal": 4, "impulses": dates[[20, 25]], "transitory": dates[30]}
    terms |= {"regressors": others["y"].diff(), "sample": (dates[6], dates[N - 2])}
    if "restrict" not in options:
        terms |= {"shifts": dates[35], "trend_breaks": dates[50], "break_impulses": 2}
        terms |= {"exogenous": others["x"], "deterministic": "constant"}
        terms |= {"restricted_regressors": others["z"]} if order == 1 else {}
    terms = {name: value for name, value in terms.items() if rng.random() < 0.6}
    data.iloc[0, 1] = np.nan
    return cv.CVAR(data, int(rng.integers(order, 4)), **terms).fit(**options)


def kept(kind):
    return KEPT / f"{kind.replace(' ', '_')}.json"


def results(fit):
    """Whatever needs no new estimate of the restricted model."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cv.CointvarWarning)
        found = [fit, fit.identification, fit.forecast(3), fit.common_trends()]
    return [*found, fit.function_parameters()] if "function" in str(fit.restrictions) else found
