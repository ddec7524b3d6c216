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
