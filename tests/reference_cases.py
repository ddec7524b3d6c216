"""The models of the reference folder's cases."""

import json

from shared_files import SHARED

import cointvar as cv
from cointvar._files.expressions import variables

_FILE = SHARED / "reference" / "cases.json"
CASES = json.loads(_FILE.read_text()) if _FILE.exists() else []

# The names are listed here so that their tests are collected, and skipped, without the folder.
RANK_CASES = [
    "denmark, none, 1 lags",
    "denmark, none, 2 lags",
    "denmark, restricted_constant, 1 lags",
    "denmark, restricted_constant, 2 lags",
    "denmark, constant, 1 lags",
    "denmark, constant, 2 lags",
    "denmark, restricted_trend, 1 lags",
    "denmark, restricted_trend, 2 lags",
    "denmark, trend, 1 lags",
    "denmark, trend, 2 lags",
    "Johansen-Juselius 1990, Denmark",
    "Johansen-Juselius 1992, UK",
    "Juselius 2006, table 8.1",
    "Danish money, ML",
    "Danish money, two-step",
    "US money, ML",
    "US housing, two-step",
    "Stock-Watson money, no deterministic terms",
    "Stock-Watson money, constant",
    "Stock-Watson money, unrestricted constant",
    "Stock-Watson money, restricted constant",
    "Danish nominal money, trend break",
    "Danish money, level shift",
    "Stock-Watson money, partial system",
]
RESTRICTED_CASES = [
    "denmark, money demand",
    "denmark, money demand, exogenous rates",
    "UK, parities",
    "UK, one vector identified",
    "Danish money, I(1), identified",
    "Danish money, I(1), alpha and beta",
    "Doornik section 6, s=0",
    "Doornik section 6, s=1",
    "nominal to real",
    "known loadings",
    "loadings of two trends",
    "no polynomial cointegration",
    "weak exogeneity",
]


def _name(case):
    """The case's name, without any remark in parentheses."""
    return case["name"].partition(" (")[0]


def names_with(key):
    return sorted(_name(case) for case in CASES if key in case)


def case_named(name):
    [case] = [case for case in CASES if _name(case) == name]
    return case


def model_of(case):
    data = cv.read(SHARED / "data" / case["data"])
    if "rows" in case:
        data = data.loc[case["rows"][0] : case["rows"][1]]
    frames = {
        key: variables(data, ", ".join(f"{name}={text}" for name, text in case[key].items()))
        for key in ("variables", "exogenous", "regressors", "restricted_regressors")
        if key in case
    }
    return cv.CVAR(frames.pop("variables"), **case["model"], **frames)
