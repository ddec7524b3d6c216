"""Printed output of CATS, of R's vars and of JMulTi, by the calls that a user would make."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from shared_files import SHARED, needs_shared

import cointvar as cv

pytestmark = [needs_shared, pytest.mark.usefixtures("rough_laws")]


def printed(name):
    return json.loads((SHARED / "reference" / "published.json").read_text("utf-8"))[name]


def data_of(case):
    return cv.read(SHARED / "data" / case["model"]["data"])[case["model"]["variables"]]


def textbook_model(case):
    data = data_of(case)
    blip = data[[]].assign(dt754=0.0)
    blip.loc["1975Q4":"1976Q2", "dt754"] = [1, -0.5, -0.5]
    return cv.CVAR(data, 2, shifts="1983Q1", break_impulses=1, impulses="1976Q4", regressors=blip)


def test_eigenvectors_of_juselius_table_7_1():
    case = printed("juselius_table_7_1")
    ours = textbook_model(case).rank_test(order=1, n_jobs=1).eigenvectors
    theirs = np.array(case["eigenvectors"]).T
    expected = theirs * np.sign(theirs[0])
    assert_allclose(ours.loc[case["model"]["variables"]], expected, 0, case["tolerance"])


def test_bartlett_correction_of_juselius_table_8_1():
    case = printed("juselius_table_8_1_bartlett")
    ranks = textbook_model(case).rank_test(order=1, bartlett=True, n_jobs=1)
    assert_allclose(ranks.table.statistic, case["trace"], atol=5e-4)
    # CATS has Johansen's approximation of the first factor, and ours is simulated afresh.
    assert_allclose(ranks.table.bartlett_statistic, case["trace_bartlett"], rtol=0.003)
    # Its p-values ignore the shift.
    pairs = enumerate(ranks.table.bartlett_statistic)
    plain = [cv.distributions.rank(5 - r, 0).sf(statistic) for r, statistic in pairs]
    assert_allclose(plain, case["pvalue_bartlett"], atol=case["tolerance"]["pvalue_bartlett"])
    assert "does not cover level shifts" in " ".join(ranks.notes)


@pytest.mark.parametrize("row", range(3))
def test_residual_tests_of_pfaff(row):
    case = printed("pfaff_residual_tests")
    fit = cv.CVAR(data_of(case), case["lags"][row], "trend").fit(4)
    tests = fit.diagnostics(arch_lags=5, shuffles=0).tests
    assert round(tests["portmanteau"].statistic, 1) == case["Q16"][row]
    assert round(tests["portmanteau"].pvalue, 2) == case["Q16_pvalue"][row]
    assert round(tests["portmanteau_adjusted"].statistic, 1) == case["Q16_adjusted"][row]
    assert round(tests["jarque_bera"].statistic, 2) == case["JB_cholesky"][row]
    assert round(tests["arch_lm"].statistic, 1) == case["MARCH5"][row]


def test_residual_tests_of_jmulti():
    case = printed("jmulti_residual_tests")
    fit = cv.CVAR(data_of(case), 4, "constant", seasonal=True).fit(1)
    found, serial = fit.diagnostics(5, arch_lags=5, shuffles=0), case["portmanteau_16"]
    expected = {
        "portmanteau": {key: serial[key] for key in ("statistic", "df", "pvalue")},
        "portmanteau_adjusted": {
            "statistic": serial["adjusted"],
            "pvalue": serial["adjusted_pvalue"],
        },
        "lm": case["LM_5"],
        "jarque_bera": case["JB_cholesky"],
        "arch_lm": case["MARCH_5"],
    }
    for name, values in expected.items():
        ours = {key: getattr(found.tests[name], key) for key in values}
        assert ours == pytest.approx(values, abs=case["tolerance"])
    assert_allclose(found.by_equation.jarque_bera, case["JB_by_equation"], atol=case["tolerance"])
