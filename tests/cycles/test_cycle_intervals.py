"""Confidence intervals, against the tests that they invert and the fits of single samples."""

import numpy as np
import pandas as pd
import pytest
import scipy
from numpy.testing import assert_allclose

import cointvar as cv
from cointvar._cycles import bootstrap, nulls
from cointvar._cycles.profiles import Profiles
from cointvar._inference.bootstrap import Resampling, draw_shocks
from cointvar._inference.engine import NUMPY_ENGINE

from .fits import US, small

QUICK = {"bootstrap": 19, "n_jobs": 1}


def first_replication(equilibria, null):
    """Its statistics, and the fit of its sample by the public calls."""
    source = bootstrap.source(equilibria, "correction", null.coefficients)
    arguments = "iid", NUMPY_ENGINE, np.random.default_rng(0), 2
    values, _ = bootstrap._batch(equilibria, "correction", source, null, *arguments)
    path = source.paths(draw_shocks(source.residuals, "iid", np.random.default_rng(0), 2))[0]
    return values[0], cv.CVAR(pd.DataFrame(path, US.index, ["m", "y", "i"]), 3).fit(1)


def test_without_a_bootstrap_they_come_from_the_standard_errors():
    form = small().equilibrium_form(restrict="alpha[m, 1] = 0")
    estimate = small().cofeatures("correction", "b").fit(1)
    for result, values in ((form, form.coefficients), (estimate, estimate.vectors.T)):
        errors = result.std_errors if result is form else result.std_errors.T
        errors = errors.unstack().dropna().swaplevel()
        found = result.conf_int(0.1)
        assert set(found.index) == set(errors.index)
        centres = [values.loc[entry] for entry in found.index]
        assert_allclose(found.upper - centres, 1.644854 * errors[found.index], rtol=1e-6)
        assert_allclose(found.mean(axis=1), centres)
        assert "conf_int(bootstrap=999)" in result.summary()


@pytest.mark.parametrize("restrict", [None, "alpha[m, 1] = 0"])
def test_a_replication_of_a_form_has_the_t_ratios_of_its_sample(restrict):
    form = small().equilibrium_form(restrict=restrict)
    values, fit = first_replication(form._equilibria, nulls.form_errors(form._estimate))
    again = fit.equilibrium_form(restrict=restrict)
    ratios = ((again.coefficients - form.coefficients) / again.std_errors).to_numpy()
    assert_allclose(values, np.abs(ratios[np.isfinite(ratios)]), atol=1e-5)


def test_the_intervals_of_a_form_are_the_symmetric_bootstrap_t():
    form = small().equilibrium_form("mixed")
    null, asked = nulls.form_errors(form._estimate), Resampling(39, "wild", 2, 1)
    draws = bootstrap.replicate(form._equilibria, "mixed", [null], asked)[0].replications.values
    found = form.conf_int(bootstrap=39, resample="wild", seed=2, n_jobs=1)
    ratios = (found.upper - found.lower) / 2 / form.std_errors.to_numpy().ravel()
    assert_allclose(ratios, np.sort(draws, axis=0)[-2])


@pytest.mark.parametrize(
    "held",
    [
        "b[:, 1] = (1, 0, *); b[:, 2] = (0, 1, *)",
        "b[:, 1] = (1, 0, *); b[:, 2] = (0, 1, *); b[i, 1] = b[i, 2]",
    ],
)
def test_the_limits_and_the_replications_are_likelihood_ratios(held):
    def ratio(fit, value):
        found = fit.cofeatures("correction", "b")
        more = found.fit(1, f"{held}; b[i, 1] = {value}")
        return more.lr_test.statistic - found.fit(1, held).lr_test.statistic

    estimate = small().cofeatures("correction", "b").fit(1, held)
    profiles = Profiles(estimate._estimate)
    for limit in profiles.limits(np.full(len(profiles.entries), 2.0))[:, 0]:
        assert ratio(small(), limit) == pytest.approx(2, abs=1e-4)
    values, fit = first_replication(estimate._equilibria, nulls.vector_entries(profiles))
    assert values[0] == pytest.approx(ratio(fit, estimate.vectors.loc["i", 1]), abs=1e-5)


def test_a_cycle_that_may_be_absent_leaves_the_vector_unbounded():
    def estimate(second):
        truth = cv.Process.i1(np.zeros((3, 0)), np.zeros((3, 0)), np.diag([0.7, second, 0]))
        found = cv.CVAR(truth.simulate(1, nobs=200), 2).fit(0).cofeatures()
        return found.fit(2, normalize="x3")

    strong = estimate(0.6)
    assert_allclose(strong.conf_int(bootstrap=99, n_jobs=1), strong.conf_int(), atol=0.06)
    assert estimate(0).conf_int(**QUICK).loc[1, "x2"].tolist() == [-np.inf, np.inf]


def test_explosive_estimates_give_a_warning():
    shocks = np.random.default_rng(0).standard_normal((100, 2))
    data = scipy.signal.lfilter([1], [1, -1.03], shocks + 1, axis=0)
    form = cv.CVAR(data, 1, "constant").fit(1).equilibrium_form()
    with pytest.warns(cv.CointvarWarning, match="explosive root"):
        assert form.conf_int(**QUICK).notna().all(axis=None)


def test_fixed_vectors_have_no_rows():
    estimate = small().cofeatures().fit(2, "b[:, 1] = (1, 0, 0)")
    assert estimate.conf_int(**QUICK).shape == (0, 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 0.95}, "give 0.05"),
        ({"bootstrap": 18}, "at least 19"),
        ({"bootstrap": 19, "resample": "block"}, "resample"),
    ],
)
def test_refusals(options, message):
    for result in (small().equilibrium_form(), small().cofeatures().fit(2)):
        with pytest.raises(cv.CointvarError, match=message):
            result.conf_int(**options)
