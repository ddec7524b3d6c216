"""The models on which the other scripts measure."""

from functools import partial
from pathlib import Path

import pandas as pd

import cointvar as cv

DANISH_FILE = Path(__file__).resolve().parents[2] / "shared/data/juselius2006_danish_money.csv"


def danish() -> pd.DataFrame | None:
    """The data of Doornik (2017), which may not be shipped; None where the file is absent."""
    if not DANISH_FILE.exists():
        return None
    data = cv.read(DANISH_FILE)[["lm3rc", "lyr", "dpy", "rm", "rb"]]
    return data.set_axis(["m", "y", "dp", "rm", "rb"], axis=1)


def available() -> dict[str, cv.CVAR]:
    """The Danish model, if its file is there, and the US model."""
    data = danish()
    models = {} if data is None else {"Danish": cv.CVAR(data, lags=2)}
    return models | {"US": cv.CVAR(cv.datasets.load("us_money"), lags=3)}


# Doornik (2017), section 6.
SECTION_6 = """
beta[:, 1] = (a, -a, 0, 1, -1, *)
beta[:, 2] = (0, *, 1, -b, b, *)
beta[:, 3] = (0, 0, 1, *, 0, *)
"""
KNOWN_LOADINGS = "tau_perp[:, 1] = (1, 1, 0, 0, 0)"


def restricted() -> dict[str, partial[cv.Fit]]:
    """Calls that fit restricted I(2) models: to the Danish data, or else to the US data."""
    if not DANISH_FILE.exists():
        us = available()["US"]
        texts = {"separate vectors": SECTION_6, "known loadings": KNOWN_LOADINGS}
        return {name: partial(us.fit, 3, 1, restrict=text) for name, text in texts.items()}
    real = cv.CVAR(cv.read(DANISH_FILE, vars="m=lm3n - lpy, y=lyr, dp=dpy, rm, rb"))
    nominal = cv.CVAR(cv.read(DANISH_FILE, vars="m=lm3rc + lpy, p=lpy, y=lyr, rm, rb"))
    return {
        "section 6, s = 0": partial(real.fit, 3, 0, restrict=SECTION_6),
        "section 6, s = 1": partial(real.fit, 3, 1, restrict=SECTION_6),
        "known loadings": partial(nominal.fit, 3, 1, restrict=KNOWN_LOADINGS),
    }


ZEROS_IN_ALPHA = "alpha[rb, 1] = 0; alpha[rb, 2] = 0; alpha[y, 1] = 0"


def adjustments() -> dict[str, partial[cv.Fit]]:
    """Calls that fit restrictions on more than beta to the Danish data; none without the file."""
    if not DANISH_FILE.exists():
        return {}
    calls = restricted()
    real, nominal = calls["section 6, s = 0"].func, calls["known loadings"].func
    return {
        "weak exogeneity": partial(nominal, 2, 1, restrict="weakly_exogenous(rb)"),
        "a zero row of alpha": partial(nominal, 3, 1, restrict="alpha[rb, *] = 0"),
        "I(1), zeros in alpha and beta": partial(real, 3, restrict=[SECTION_6, ZEROS_IN_ALPHA]),
        "I(2), zeros in alpha and beta": partial(real, 3, 1, restrict=[SECTION_6, ZEROS_IN_ALPHA]),
        "delta = 0": partial(real, 2, 1, restrict="delta = 0"),
        "partly known loadings": partial(
            nominal, 3, 1, restrict="tau_perp[:, 1] = (1, *, *, 0, 0)"
        ),
        "partly known alpha2": partial(nominal, 3, 1, restrict="alpha2[rb, *] = 0"),
    }
