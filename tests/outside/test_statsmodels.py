"""Against statsmodels: its tables (MacKinnon, Haug and Michelis 1999), its VAR and its data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.datasets import danish_data, macrodata
from statsmodels.tsa.coint_tables import c_sja, c_sjt
from statsmodels.tsa.vector_ar.var_model import VAR
from statsmodels.tsa.vector_ar.vecm import VECM

import cointvar as cv


@pytest.mark.parametrize(("case", "order"), [("none", -1), ("constant", 0), ("trend", 1)])
def test_first_order_critical_values(case, order):
    levels = np.array([0.9, 0.95, 0.99])
    for n in range(1, 13):
        assert_allclose(cv.distributions.rank(n, 0, case).ppf(levels), c_sjt(n, order), rtol=0.01)
        assert_allclose(cv.distributions.max_eigenvalue(n, case).ppf(levels), c_sja(n, order), 0.01)


def test_full_rank_is_the_unrestricted_var():
    data = cv.datasets.load("us_money")
    theirs = VAR(data.to_numpy()).fit(3, trend="ct")
    for fit in (cv.CVAR(data, 3).fit(5), cv.CVAR(data, 3).fit(5, 0)):
        assert_allclose(fit.var_coefs, theirs.coefs, atol=1e-8)
        assert_allclose(fit.resid, theirs.resid, atol=1e-10)
        assert_allclose(fit.llf, theirs.llf, rtol=1e-10)
        assert_allclose(np.abs(fit.roots), np.sort(1 / np.abs(theirs.roots))[::-1], atol=1e-7)


@pytest.mark.parametrize(("name", "source"), [("us_macro", macrodata), ("denmark", danish_data)])
def test_bundled_data(name, source):
    ours = cv.datasets.load(name)
    assert (ours.to_numpy() == source.load_pandas().data[ours.columns].to_numpy()).all()


@pytest.mark.parametrize(
    ("case", "theirs"),
    [
        ("none", "n"),
        ("restricted_constant", "ci"),
        ("constant", "co"),
        ("restricted_trend", "coli"),
        ("trend", "colo"),
    ],
)
def test_the_cases_of_its_vecm(case, theirs):
    data = cv.datasets.load("us_money")
    vecm = VECM(data.to_numpy(), k_ar_diff=2, coint_rank=2, deterministic=theirs).fit()
    assert_allclose(cv.CVAR(data, 3, case).fit(2).alpha, vecm.alpha, rtol=1e-4)
