"""The I(1) forecasts, responses and C against gretl and statsmodels, on the Danish data."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import CASES
from statsmodels.tsa.vector_ar.vecm import VECM

import cointvar as cv

LINES = (Path(__file__).parent / "dynamics.gretl.txt").read_text().splitlines()[1:]
GRETL = {line.split()[0]: np.array(line.split()[1:], float) for line in LINES}
DATA = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
GRETL_CASES = [case for case in CASES if case != "unrestricted_constant"]


def fitted(case, lags):
    return cv.CVAR(DATA, lags, case, seasonal=True, sample=(None, "1986Q1")).fit(2)


@pytest.mark.parametrize("lags", [1, 2, 3])
@pytest.mark.parametrize("case", GRETL_CASES)
def test_forecasts_against_gretl(case, lags):
    forecast, key = fitted(case, lags).forecast(6), f"{case}/{lags}/"
    assert_allclose(forecast.mean.to_numpy().ravel(), GRETL[key + "forecast"], rtol=1e-7)
    assert_allclose(forecast.std_errors.to_numpy().ravel(), GRETL[key + "std_errors"], rtol=1e-7)
    assert forecast.actual.equals(DATA.loc["1986Q2":])


@pytest.mark.parametrize("case", GRETL_CASES)
def test_responses_and_shares_against_gretl(case):
    fit, key = fitted(case, 2), f"{case}/2/"
    plain = fit.impulse_response(5).responses
    assert_allclose(plain.to_numpy().ravel(), GRETL[key + "plain"], 1e-6, 1e-12)
    orthogonalised = fit.impulse_response(5, "orthogonalised").values
    assert_allclose(orthogonalised.ravel(), GRETL[key + "orthogonalised"], 1e-6, 1e-12)
    shares = fit.variance_decomposition(6).shares
    assert_allclose(shares.to_numpy().ravel(), GRETL[key + "shares"], 1e-6, 1e-12)


@pytest.mark.parametrize(("case", "code"), [("none", "n"), ("restricted_trend", "coli")])
def test_against_statsmodels(case, code):
    theirs = VECM(DATA.to_numpy(), k_ar_diff=2, coint_rank=1, deterministic=code, seasons=4).fit()
    fit = cv.CVAR(DATA, 3, case, seasonal=True).fit(1)
    forecast = fit.forecast(9, level=0.1)
    ours = forecast.mean, forecast.lower, forecast.upper
    assert_allclose(ours, theirs.predict(9, alpha=0.1), rtol=1e-6)
    assert_allclose(fit.impulse_response(9).values, theirs.ma_rep(9), atol=1e-6)
    assert_allclose(fit.common_trends().c, theirs.ma_rep(600)[-1], atol=1e-6)
