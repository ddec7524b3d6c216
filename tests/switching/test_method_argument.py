"""A paper's algorithm as a user meets it: options, results, the bootstrap and refusals."""

import json

import numpy as np
import pytest
from samples import system

import cointvar as cv
from cointvar._estimation.resampling import Source
from cointvar._fitting import methods
from cointvar._inference import bootstrap, engine
from cointvar._inference.bootstrap import Resampling
from cointvar._rank import statistics
from cointvar._switching.problem import Problem
from cointvar._switching.runner import Runner

DATA = system(3, r=2, s=1, s2=1, drift=0.2)
MODEL, SMALL = cv.CVAR(DATA), cv.CVAR(system(1))


def words(result):
    return " ".join(str(result).split())


def test_a_fit_has_the_whole_interface_and_says_what_it_is():
    fit, best = (MODEL.fit(2, 1, restrict="tau[trend, *] = 0", method=m) for m in ("tau", "auto"))
    np.testing.assert_allclose(fit.std_errors.beta, best.std_errors.beta, rtol=1e-3)
    assert fit.lr_test.pvalue == pytest.approx(best.lr_test.pvalue, rel=1e-5)
    assert "tau-switching" in words(fit)
    assert "may stop at a local maximum" in words(fit)
    assert "local maximum" in words(fit.lr_test)
    assert max(map(len, str(fit).splitlines())) <= 80
    written = json.loads(json.dumps(fit.to_dict(), allow_nan=False))
    assert len(written["convergence"]["path"]) == fit.convergence.iterations + 1


def test_options():
    usual = MODEL.fit(2, 0, method="delta").convergence
    plain = MODEL.fit(2, 0, method=cv.Algorithm("delta", line_search=False)).convergence
    rough = MODEL.fit(2, 0, method=cv.Algorithm("delta", tolerance=1e-5)).convergence
    assert rough.iterations < usual.iterations < plain.iterations
    assert plain.path[-1] == pytest.approx(usual.path[-1], abs=1e-6)


def test_a_closed_form_needs_no_algorithm():
    assert MODEL.fit(2, 2, method="delta").method == MODEL.fit(2, method="linear").method == "ml"
    assert MODEL.fit(0, 0, restrict="tau_perp[a, 1] = 0", method="al1").method == "ml"
    assert MODEL.rank_test(1, method="vectorwise").table.equals(MODEL.rank_test(1).table)


def test_a_run_that_does_not_converge_says_so():
    short = cv.Algorithm("al2", max_iterations=1)
    with pytest.warns(cv.CointvarWarning, match="'al2' did not converge") as caught:
        fit, ranks = MODEL.fit(1, 0, method=short), MODEL.rank_test(method=short)
    assert [warning.filename for warning in caught] == [__file__] * 2
    assert (fit.convergence.converged, fit.convergence.iterations) == (False, 1)
    assert "did not converge" in words(fit)
    assert "did not converge at (r, s) = (1, 0)" in words(ranks)


def test_rank_table():
    ranks = SMALL.rank_test(method="triangular")
    np.testing.assert_allclose(ranks.table, SMALL.rank_test().table, atol=1e-5)
    assert ranks.method == ranks.to_dict()["method"] == "triangular"
    assert "may stop at a local maximum" in words(ranks)
    assert "may stop at a local maximum" in words(ranks.test(1, 1))
    assert (ranks.search.iterations > 0).sum() == 3


def test_a_table_that_breaks_the_nesting_says_so():
    ranks = SMALL.rank_test(method="delta")
    assert "nested" not in words(ranks)
    outcome = ranks._outcome
    outcome.trace.statistics[outcome.ranks.index((1, 1))] = ranks.test(1, 0).statistic + 1
    assert "At (r, s) = (1, 1) a hypothesis nested in it fits better" in words(ranks)


def replications(null, found):
    """The bootstrap statistics of three samples, and those samples as models."""
    [draws] = bootstrap.replicate([null], Resampling(3, "iid", 5, 1), engine.NUMPY_ENGINE)
    rng = np.random.default_rng(np.random.SeedSequence([5, *null.key], spawn_key=(0,)))
    shocks = bootstrap.draw_shocks(found.residuals, "iid", rng, 3)
    paths = Source(found.design, found.var_coefs, found.residuals).paths(shocks)
    return zip(draws.values[:, 0], map(cv.CVAR, paths), strict=True)


def test_a_replication_is_the_same_run_on_data_drawn_under_the_null():
    """So rough a tolerance leaves each run visibly short of the maximum."""
    rough = cv.Algorithm("delta", line_search=False, tolerance=1e-4)
    fitted = SMALL.fit(1, 1, method=rough)._solved.fitted
    found = fitted.estimates
    null = statistics.rank_null(Runner(Problem(found.design, fitted.hypothesis), rough), found)
    for value, model in replications(null, found):
        gap = model.fit(3, 0).llf - model.fit(1, 1, method=rough).llf
        assert value == pytest.approx(2 * gap, abs=1e-8)


def test_the_bootstrap_of_restrictions_uses_the_fits_algorithm():
    given = {"r": 1, "s": 1, "restrict": "beta[trend, 1] = 0"}
    fit = SMALL.fit(**given, method="delta")
    for value, model in replications(methods.restriction_null(fit._solved), fit._estimates):
        assert value == pytest.approx(
            model.fit(**given, method="delta").lr_test.statistic, abs=1e-6
        )
    with pytest.warns(cv.CointvarWarning):
        short = SMALL.fit(**given, method=cv.Algorithm("delta", max_iterations=1))
    with pytest.warns(cv.CointvarWarning, match="5 failed"):
        assert short.bootstrap_lr_test(5, n_jobs=1).details["failed"] == 5


def test_rank_bootstrap():
    model = cv.CVAR(system(1, s=0))
    one, two = (model.rank_test(method="hybrid", bootstrap=19, n_jobs=jobs) for jobs in (1, 2))
    assert one.to_dict() == two.to_dict()
    assert not one.bootstrap.failed.any()
    assert one.table.bootstrap_pvalue.between(0.05, 1).all()


@pytest.mark.parametrize(
    ("r", "s", "restrict", "name", "cause", "able"),
    [
        (2, 1, "alpha[a, *] = 0", "delta", "the adjustments", "'triangular', 'hybrid' or 'auto'"),
        (2, 1, "beta[a, *] = 0", "tau", "not common to all", "'delta', 'triangular'"),
        (2, 1, "delta = 0", "al1", "delta = 0", "'delta', 'triangular'"),
        (2, 1, "tau_perp[d, 1] = 0", "hybrid", "tau_perp", "'al1', 'al2' or 'auto'"),
        (2, 1, "tau_perp[d, 1] = 0; tau[trend, *] = 0", "al1", "together", "'auto'"),
        (2, None, "alpha[a, *] = 0", "vectorwise", "the adjustments", "'linear' or 'auto'"),
        (2, None, "beta[a, 1] = beta[b, 2]", "vectorwise", "tie", "'linear' or 'auto'"),
        (2, None, "alpha[a, 1] = beta[a, 1]", "linear", "links", "'auto'"),
        (2, None, None, "delta", r"belongs to the I\(2\) model", "'linear', 'vectorwise'"),
        (2, 1, None, "linear", r"belongs to the I\(1\) model", "'delta', 'tau'"),
    ],
)
def test_a_refusal_names_the_methods_that_can(r, s, restrict, name, cause, able):
    with pytest.raises(cv.CointvarError, match=f"method='{name}'.*{cause}.*method={able}"):
        MODEL.fit(r, s, restrict=restrict, method=name)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cv.Algorithm("auto"), "name must be 'delta'"),
        (lambda: cv.Algorithm("tau", line_search="no"), "True or False"),
        (lambda: cv.Algorithm("tau", tolerance=0.0), "between 1e-14"),
        (lambda: cv.Algorithm("tau", max_iterations=0), "whole number"),
        (lambda: MODEL.rank_test(method="triangle"), "Did you mean 'triangular'"),
        (lambda: MODEL.rank_test(1, method="tau"), r"belongs to the I\(2\) model"),
        (lambda: MODEL.fit(2, 1, method=["delta"]), "method must be"),
    ],
)
def test_bad_options(call, message):
    with pytest.raises(cv.CointvarError, match=message):
        call()
