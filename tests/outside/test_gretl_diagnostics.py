"""The residual tests against gretl, whose script and output lie beside this file."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cointvar as cv

LINES = (Path(__file__).parent / "diagnostics.gretl.txt").read_text().splitlines()[1:]
GRETL = {line.split()[0]: np.array(line.split()[1:], float) for line in LINES}
DATA = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
CASES = ["restricted_constant", "constant", "restricted_trend", "trend"]


def diagnostics(case, r):
    return cv.CVAR(DATA, 2, case, seasonal=True).fit(r).diagnostics(shuffles=0)


@pytest.mark.parametrize("r", [1, 2])
@pytest.mark.parametrize("case", CASES)
def test_normality_and_arch(case, r):
    found, key = diagnostics(case, r), f"{case}/{r}/"
    for name in ("normality", "arch"):
        assert_allclose(found.tests[name].statistic, GRETL[key + name][-1], rtol=1e-8)
        assert_allclose(found.by_equation[name], GRETL[f"{key}{name}_by_equation"], rtol=1e-7)


@pytest.mark.parametrize("r", [1, 2])
@pytest.mark.parametrize("case", CASES[1:])
def test_autocorrelation(case, r):
    # The regressions are the same. gretl counts five regressors whatever the seasonals, trend and
    # relations, and rounds down. With a restricted constant it adds a free one, and so differs.
    table = diagnostics(case, r).by_lag
    m = table.df / 4
    root = np.sqrt((16 * m**2 - 4) / (11 + m**2))
    regressors = 4 + 3 + 1 + (case == "trend") + r
    its_df = np.floor(table.df_denominator + (regressors - 5) * root)
    theirs = GRETL[f"{case}/{r}/autocorrelation"]
    assert_allclose(table.statistic / table.df_denominator, theirs / its_df, rtol=1e-8)
