"""The bootstrap of cofeature tests, against the same steps taken with the public calls."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cointvar as cv
from cointvar._cycles import bootstrap, nulls, restricted, strength
from cointvar._cycles.cofeatures import Problem
from cointvar._inference.bootstrap import Resampling, draw_shocks
from cointvar._inference.engine import NUMPY_ENGINE

from .fits import DATA, MODELS, US, fitted, small, us_fit

QUICK = {"bootstrap": 19, "n_jobs": 1}


@pytest.mark.parametrize("name", [name for name in MODELS if name != "no regressors"])
def test_the_unrestricted_form_implies_the_var_of_the_fit(name):
    fit = fitted(name)
    form = fit.equilibrium_form("mixed")
    source = bootstrap.source(form._equilibria, "mixed", form.coefficients.to_numpy())
    assert_allclose(source.residuals, fit.equilibrium_form().resid, atol=1e-7)
    # The form frees the constant of an I(2) model with trends, which moves the other estimates.
    if not isinstance(fit, cv.I2Fit) or name in ("I(2) none", "I(2) restricted_constant"):
        assert_allclose(source.var_coefs, fit.var_coefs, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, {}) for name in MODELS if "lags" not in name and name != "no regressors"),
        ("I(2) restricted_trend", {"method": "two_step"}),
        ("I(2) restricted_trend", {"restrict": "beta1[:, 1] = (1, 0, *, *, *)"}),
    ],
)
def test_a_replication_is_the_analysis_of_its_sample(name, options):
    lags, terms, ranks, restrict = MODELS[name]
    options = {"restrict": restrict} | options
    setting = cv.CVAR(DATA, lags, **terms).fit(*ranks, **options).cofeatures("dynamics")._setting
    null = nulls.rank(setting.problem, min(3, setting.problem.j), "")
    source = bootstrap.source(setting.equilibria, "mixed", null.coefficients)
    null = nulls.rank(setting.problem, 0, "")
    arguments = "iid", NUMPY_ENGINE, np.random.default_rng(1), 1
    values, _ = bootstrap._batch(setting.equilibria, "mixed", source, null, *arguments)
    path = source.paths(draw_shocks(source.residuals, "iid", np.random.default_rng(1), 1))[0]
    model = cv.CVAR(pd.DataFrame(path, DATA.index, DATA.columns), lags, **terms)
    again = model.fit(*ranks, **options).cofeatures("dynamics").rank_test()
    assert values[0, 0] == pytest.approx(again.table.statistic[0], rel=1e-5)


def test_a_replication_keeps_the_normalisation_of_the_relations():
    setting = us_fit().cofeatures("dynamics", "b")._setting
    null = nulls.equation(setting.problem, 1, "")
    source = bootstrap.source(setting.equilibria, "mixed", null.coefficients)
    arguments = "wild", NUMPY_ENGINE, np.random.default_rng(0), 1
    values, _ = bootstrap._batch(setting.equilibria, "mixed", source, null, *arguments)
    path = source.paths(draw_shocks(source.residuals, "wild", np.random.default_rng(0), 1))[0]
    again = cv.CVAR(pd.DataFrame(path, US.index, US.columns), 3).fit(1, 2)
    expected = again.cofeatures("dynamics", "b").equation_tests.J2.iloc[1]
    assert values[0, 0] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("case", ["a", "b", "d"])
def test_the_estimates_under_q2_and_q3_attain_their_statistics(case):
    problem = us_fit().cofeatures("dynamics", case)._setting.problem
    h = np.random.default_rng(0).standard_normal((5, 4)) / problem.sizes[:5, None]
    within, with_ = problem.vectors_within(3, h), problem.vectors_with(3, h[:, :1])
    assert problem.beyond(3, problem.value(within)) == pytest.approx(problem.q2(3, h)[0])
    assert problem.beyond(3, problem.value(with_)) == pytest.approx(problem.q3(3, h[:, :1])[0])


@pytest.mark.parametrize("restrict", [None, "b[:, 1] = (1, *, 0, *, *, 0.1)"])
def test_the_corrected_cycles_keep_the_vectors(restrict):
    found = us_fit().cofeatures("dynamics", "b").fit(3, restrict)._estimate
    problem = found.problem
    change = strength.corrected(problem, 3, found.coefficients) - found.coefficients
    moved = problem.regression.x @ change.T
    assert (moved.std(axis=0) > 1e-3 * problem.regression.y.std(axis=0)).any()
    assert_allclose(moved @ found.b[:5], 0, atol=1e-9 * np.abs(moved).max() * np.abs(found.b).max())


def test_the_corrected_cycles_are_estimated_as_strong_as_the_datas():
    truth = cv.Process.i1(np.zeros((3, 0)), np.zeros((3, 0)), np.diag([0.7, 0.25, 0]))
    found = cv.CVAR(truth.simulate(1, nobs=150), 2).fit(0).cofeatures()
    setting = found._setting

    def second(samples):
        return 150 * Problem(samples, "a").canonical.gains[..., [1]]

    seen = second(setting.problem.regression)[0]
    null = nulls.rank(setting.problem, 2, "")._replace(statistics=second)
    drawn = setting.replicate([null, null._replace(corrected=None)], Resampling(400, "iid", 0, 1))
    corrected, plain = (x.replications.values.mean() - seen for x in drawn)
    error = drawn[0].replications.values.std() / 20
    assert abs(corrected) < 3 * error < plain


@pytest.mark.parametrize("restrict", [None, "b[:, 1] = (1, *, 0, 0, *)"])
def test_j1_in_a_replication_is_j1(restrict):
    estimate, text = us_fit().cofeatures("dynamics", "b").fit(3, restrict), "b[5, 1] = 0.1"
    found = estimate._estimate
    tested = restricted.hypothesis(found.problem, 2, text).rows
    regression = found.problem.regression
    [[again]] = found.wald_in(replace(regression, y=regression.y[None]), tested, found.b)
    assert again == pytest.approx(estimate.wald_test(text).statistic, rel=1e-5)


def test_every_test_has_a_bootstrap_whose_draws_are_near_chi_squared():
    fit = cv.CVAR(small().simulate(0, nobs=600), 3).fit(1)
    found, more = fit.cofeatures("correction", "b"), {"bootstrap": 29, "n_jobs": 1}
    estimate = found.fit(2, "b[y, 1] = 0", **more)
    tests = [
        found.span_test(["m", "y"], 2, **more),
        *found.known_test("y", 1, **more).values(),
        estimate.lr_test,
        estimate.joint_test,
        found.fit(2).wald_test("b[m, 1] = 0", **more),
        fit.equilibrium_form("mixed", "short_run[2, 1] = 0", **more).lr_test,
        fit.equilibrium_form().wald_test("alpha[m, 1] = 0", **more),
    ]
    for test in tests:
        assert abs(test.draws.mean() - test.df) < 4 * np.sqrt(2 * test.df / 29), test.name
        assert test.pvalue == (1 + (test.draws >= test.statistic).sum()) / 30
        assert "too often" not in test.summary()


def test_conservative_bootstraps_say_so():
    assert (
        "too seldom"
        in small().cofeatures("correction", "b", **QUICK).fit(2, "b[y, 1] = 0").notes[-1]
    )
    estimate = small().cofeatures("correction", "b").fit(2, normalize="m")
    assert "too seldom" in " ".join(estimate.wald_test("b[i, 1] = 0", **QUICK).notes)


def test_the_rank_follows_the_bootstrap_and_the_analysis_passes_it_on():
    found = small().cofeatures("correction", "a", **QUICK, seed=3)
    ranks = small().cofeatures().rank_test(**QUICK, seed=3)
    table = ranks.table
    assert table.equals(found.rank_test().table)
    assert list(table.bootstrap_pvalue.notna()) == list(table.possible & ~table.trivial)
    assert ranks.selected == min(table["rank"][table.bootstrap_pvalue > 0.05], default=3)
    assert found.fit(2).joint_test.pvalue == table.bootstrap_pvalue[2]
    assert "bootstrap_pvalue" not in found.rank_test(bootstrap=0).table
    assert found.equation_tests.bootstrap_pvalue.notna().all()
    cases = small().select_cofeatures(**QUICK)
    for result in (found, ranks, cases):
        assert "by bootstrap" in result.summary()
        assert "too often" not in result.summary()
        assert "bootstrap_pvalue" in json.dumps(result.to_dict(), allow_nan=False)
        assert pickle.loads(pickle.dumps(result)).summary() == result.summary()


def test_asymptotic_results_name_the_bootstrap():
    found, form = small().cofeatures(), small().equilibrium_form(restrict="alpha[m, 1] = 0")
    results = [found, found.rank_test(), found.fit(2), found.known_test("m"), form, form.lr_test]
    for result in [*results, found.span_test(["m", "y"], 2), small().select_cofeatures()]:
        assert " ".join(result.summary().split()).count("cofeatures(bootstrap=999)") == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.cofeatures().rank_test(bootstrap=9), "Use 19 or more"),
        (lambda fit: fit.cofeatures().rank_test(0.05, "down", bootstrap=19), "Use 39 or more"),
        (lambda fit: fit.cofeatures().fit(0, bootstrap=19), "no bootstrap at rank 0"),
        (lambda fit: fit.cofeatures(resample="block"), "resample"),
        (lambda fit: fit.equilibrium_form(bootstrap=19), "nothing to bootstrap"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(cv.CointvarError, match=message):
        call(small())
