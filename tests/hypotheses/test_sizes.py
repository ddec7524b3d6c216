"""True hypotheses are rejected about as often as the level says."""

import numpy as np
import pytest
from restrictions.designs import loaded
from samples import system
from scipy import stats

import cointvar as cv
from cointvar._design.compression import compress
from cointvar._estimation.resampling import Source
from cointvar._fitting.solve import null_of
from cointvar._inference import bootstrap
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.engine import NUMPY_ENGINE, compiled_engine

LONG = cv.CVAR(system(7, 600, r=2, s=1, s2=1))


@pytest.mark.parametrize(
    ("s", "text", "replications"),
    [
        (None, "alpha[a, *] = 0", 800),
        (1, "tau_perp[:, 1] = (1, 1, 0, 0)", 400),
        (1, "beta[:, 1] = (1, *, *, 0, 0); beta[:, 2] = (0, *, 1, *, *)", 400),
    ],
)
def test_the_law_in_long_samples_is_chi_squared_with_the_jacobians_df(s, text, replications):
    model = LONG if s else cv.CVAR(system(7, 600, r=2, s=2, s2=0))
    if "tau_perp" in text:
        text = f"tau_perp[:, 1] = {tuple(model.fit(2, 1).tau_perp[1])}"
    fit = model.fit(2, s, restrict=text)
    null = null_of(fit._solved.fitted)
    [draws] = bootstrap.replicate([null], Resampling(replications, "iid", 0, 1))
    assert len(draws.valid) == replications
    assert stats.kstest(draws.valid[:, 0], "chi2", [fit.lr_test.df]).pvalue > 0.01


def prices():
    # The relation weighs heavily on the variable that it is solved for. Where it hardly does, the
    # normalised estimates are ratios with a noisy denominator, and their t-ratios have long tails.
    alpha, tau = [-0.4, 0.2, 0.0], np.array([[1.0, -1.0, 0.5], [0.0, 0.0, 1.0]])
    zeta = np.array([[-0.5, 0.1], [0.2, 0.2], [0.0, -0.7]])
    return cv.Process.i2(alpha, tau[0], -np.outer(alpha, [0.5, 0.5, 0.0]) - zeta @ tau)


@pytest.mark.parametrize(
    ("text", "df"),
    [
        ("alpha2[2, 1] = 2 alpha2[1, 1]", 1),
        ("delta[1, 1] = 0.5 beta[1, 1]", 1),
        ("gamma[3, 1] = 0; gamma[3, 3] = 0.7", 2),
    ],
)
def test_the_mean_statistic_of_derived_matrices_is_their_df(text, df):
    fit = cv.CVAR(prices().simulate(nobs=1000, seed=0)).fit(1, 1, restrict=text)
    model, rng, count = fit._solved.fitted.estimates, np.random.default_rng(0), 60
    shocks = bootstrap.draw_shocks(model.residuals, "iid", rng, count)
    factors = NUMPY_ENGINE.factors(Source(model.design, model.var_coefs, model.residuals), shocks)
    draws = null_of(fit._solved.fitted).statistics(
        compress(model.design, factors), rng, compiled_engine()
    )
    assert fit.lr_test.df == df
    assert draws.mean() == pytest.approx(df, abs=2.7 * np.sqrt(2 * df / count))


def test_intervals_cover():
    truth = prices()
    true = {n: truth.matrices[n].iat[1, 0] for n in ("beta", "alpha", "delta", "tau_perp")}
    ratios = []
    for seed in range(30):
        fit = cv.CVAR(truth.simulate(nobs=400, seed=seed)).fit(1, 1)
        errors = fit.std_errors
        ratios.append(
            [(getattr(fit, n).iat[1, 0] - x) / errors[n].iat[1, 0] for n, x in true.items()]
        )
    assert np.std(ratios, axis=0) == pytest.approx(np.ones(4), abs=0.35)


@pytest.mark.parametrize("text", ["delta = 0", "tau_perp[:, 1] = (1, *, 0)", "tau[trend, *] = 0"])
def test_the_bootstrap_is_seeded_whatever_the_workers(text):
    fit = cv.CVAR(loaded([[1, 1, 1], [0, 0, 1], [0, 1, 0]], 1, 1)).fit(1, 1, restrict=text)
    one, two = (fit.bootstrap_lr_test(19, 3, n_jobs=n) for n in (1, 2))
    assert one.to_dict() == two.to_dict()
    assert one.details["failed"] == 0
    assert 0.5 < one.critical_values[0.1] / fit.lr_test.critical_values[0.1] < 2.5
