"""The models on which the other scripts measure."""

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
