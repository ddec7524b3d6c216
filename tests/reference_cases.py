"""The models of the reference folder's cases."""

import json

from shared_files import SHARED

import cointvar as cv
from cointvar._files.expressions import variables

_FILE = SHARED / "reference" / "cases.json"
CASES = json.loads(_FILE.read_text()) if _FILE.exists() else []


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
