"""The I(1) model against gretl, whose script and output lie beside this file."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cointvar as cv

LINES = (Path(__file__).parent / "denmark.gretl.txt").read_text().splitlines()[1:]
GRETL = {line.split()[0]: np.array(line.split()[1:], float) for line in LINES}
DATA = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
CASES = ["none", "restricted_constant", "constant", "restricted_trend", "trend"]


def statistics(model):
    return model.rank_test(order=1).table[["statistic", "max_statistic"]].to_numpy().ravel()


@pytest.mark.parametrize("lags", [1, 2, 3])
@pytest.mark.parametrize("case", CASES)
def test_statistics_and_estimates(case, lags):
    model, key = cv.CVAR(DATA, lags, case, seasonal=True), f"{case}/{lags}/"
    assert_allclose(statistics(model), GRETL[key + "statistics"], rtol=1e-7)
    fit = model.fit(r=2)
    assert_allclose(fit.llf, GRETL[key + "llf"][0], rtol=1e-10)
    for name in ("beta", "alpha", "omega"):
        assert_allclose(getattr(fit, name).to_numpy().ravel(), GRETL[key + name], 1e-5, 1e-12)


@pytest.mark.parametrize("case", CASES)
def test_pvalues_are_near_its_gamma_approximation(case):
    table = cv.CVAR(DATA, 2, case, seasonal=True).rank_test(order=1).table
    pvalues = table[["pvalue", "max_pvalue"]].to_numpy().ravel()
    assert_allclose(pvalues, GRETL[f"{case}/2/pvalues"], atol=0.025)


def test_partial_system():
    model = cv.CVAR(DATA[["lrm", "lry", "ibo"]], exogenous=DATA["ide"])
    assert_allclose(statistics(model), GRETL["partial/statistics"], rtol=1e-7)


def test_shift_and_transitory_dummy():
    model = cv.CVAR(DATA, shifts=["1983Q1"], transitory=["1980Q2"])
    assert_allclose(statistics(model), GRETL["shift/statistics"], rtol=1e-7)


def test_lag_criteria():
    table = cv.CVAR(DATA).select_lags(4).table
    # gretl's criteria keep the likelihood's constant.
    ours = table[["aic", "bic", "hq"]].to_numpy() + 4 * (1 + np.log(2 * np.pi))
    assert_allclose(ours.ravel(), GRETL["lags/criteria"], rtol=1e-9)
