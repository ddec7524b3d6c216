"""The kernels' restricted maxima against those of NumPy, for each kind of hypothesis."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import system

import cointvar as cv
from cointvar._design.compression import compress
from cointvar._estimation import search
from cointvar._estimation.kernels import bilinear, checked
from cointvar._estimation.resampling import Source
from cointvar._fitting.solve import null_of, unrestricted
from cointvar._inference import bootstrap
from cointvar._inference.engine import compiled_engine
from cointvar._restrictions import maximum
from cointvar._restrictions.fitted import estimates_at
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.space import Space, data_rulers

DATA = system(5, r=2, s=1, s2=1)
ENGINE = compiled_engine()
SHORT = search.Effort((5,), 1)


def on_kernels(text, fit, kernel=ENGINE.bilinear):
    """The kernels' maxima in the data and in one sample, and the arguments of that search."""
    free, rng = fit._solved.fitted, np.random.default_rng(0)
    model, hypothesis = free.estimates, Restrictions.of(free.layout, text)
    source = Source(model.design, model.var_coefs, model.residuals)
    shocks = bootstrap.draw_shocks(model.residuals, "iid", rng, 2)
    shocks[0] = model.residuals
    data = compress(model.design, ENGINE.factors(source, shocks))
    space = Space(hypothesis, data_rulers(hypothesis.layout, data))
    tau = unrestricted(free.layout, data, search.LIGHT, rng, ENGINE.minimise).tau
    found = maximum.maximise(space, data, tau, maximum.LIGHT, rng, None, ENGINE.constrained, kernel)
    return found, (space, data, tau)


def searched(text, ranks, case="restricted_trend", columns="abcd", kernel=ENGINE.bilinear):
    """The kernels' maxima, and NumPy's from those and from starts of its own."""
    fit, rng = cv.CVAR(DATA[list(columns)], 2, case).fit(*ranks), np.random.default_rng(1)
    (found, (space, data, tau)), model = on_kernels(text, fit, kernel), fit._estimates
    plain = maximum.maximise(space, data, tau, SHORT, rng, found.point)
    # The first sample is the data, so the point must give their likelihood.
    x = space.point(maximum.finish(space, compress(model.design), found.point[:1])[None])[0]
    loss = 2 * (model.llf - estimates_at(model.design, space.layout, x).llf) / fit.nobs
    own = unrestricted(space.layout, compress(model.design), search.LIGHT, rng, ENGINE.minimise)
    assert_allclose(loss, found.value[0] - own.value[0], atol=1e-8)
    return found, plain


@pytest.mark.parametrize(
    ("text", "ranks", "terms"),
    [
        ("beta[:, 1] = (1, 0, *, 0, *); beta[a, 2] = 0; alpha[b, 1] = 0", (2,), {}),
        # The scale of the relation is fixed, so its normalisation has to stay.
        ("beta[a, 1] = 1; alpha[a, 1] = -0.2; alpha[b, 1] = 0.1 beta[c, 1]", (1,), {}),
        ("weakly_exogenous(d)", (1, 1), {"case": "constant"}),
        ("alpha[c, *] = 0; tau[a, *] = tau[b, *]", (2, 1), {"case": "restricted_constant"}),
        ("delta = 0", (2, 1), {}),
        ("alpha[c, 1] = 0; tau_perp[:, 1] = (1, *, 0)", (1, 1), {"columns": "abc"}),
        ("tau_perp[:, 1] = (1, *, *, 0)", (2, 1), {"case": "restricted_constant"}),
        ("tau_perp[d, *] = 0", (1, 1), {}),
        ("alpha2[a, 1] = 0", (1, 1), {"columns": "abc"}),
        ("gamma[a, b] = 0.1", (1, 1), {"columns": "abc"}),
        ("delta[a, 1] = 0", (1, 0), {"columns": "ab", "case": "none"}),
    ],
)
def test_the_maxima_are_those_of_numpy(text, ranks, terms):
    found, plain = searched(text, ranks, **terms)
    assert found.minima.any(axis=1).all()
    assert found.converged.all()
    assert_allclose(found.value, plain.value, atol=1e-9)


def test_numpy_finishes_what_the_kernel_does_not():
    def hasty(problem, starts, samples, limit):
        return bilinear.minimise(problem, starts, samples, 2)

    found, plain = searched("alpha[b, 1] = 0; beta[a, 1] = 0", (1, 1), columns="abc", kernel=hasty)
    assert not found.minima.any()
    assert found.converged.all()
    assert_allclose(found.value, plain.value, atol=1e-9)


def test_the_search_does_not_depend_on_units_or_origins():
    data = cv.datasets.load("us_money")[["m", "p", "i"]]
    plain, moved = (
        on_kernels("alpha2[i, 1] = 0", cv.CVAR(each).fit(1, 1))[0]
        for each in (data, data * [1e6, 1, 1e-5] + [1e10, 300, 0])
    )
    assert_allclose(moved.value, plain.value, atol=1e-8)
    assert moved.minima.sum() >= 0.9 * moved.starts.sum()


def test_batches_that_are_searched_together_keep_their_samples():
    fit = cv.CVAR(DATA[["a", "b", "c"]]).fit(1, restrict="beta[a, 1] = 0")
    null, resampling = null_of(fit._solved.fitted), bootstrap.Resampling(100, "iid", 3, 1)
    [together], [apart] = (
        bootstrap.replicate([each], resampling) for each in (null, null._replace(together=1))
    )
    assert bootstrap._together(null) > 1
    assert_allclose(together.values, apart.values, atol=1e-9)


@pytest.mark.parametrize(
    ("field", "amount"), [("value", 1e-7), ("value", np.nan), ("point", 1e-3), ("point", np.nan)]
)
def test_a_wrong_kernel_fails_its_trial(field, amount):
    def wrong(*arguments):
        ends = bilinear.minimise(*arguments)
        getattr(ends, field)[-1] += amount
        return ends

    assert not checked.BILINEAR.trial(wrong)
