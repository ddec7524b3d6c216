"""Structural shocks: outside numbers, known processes, identities and refusals."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
import scipy
from dynamic_models import DATA, fitted, trends_of
from numpy.testing import assert_allclose
from shared_files import SHARED, needs_shared

import cointvar as cv
from cointvar._dynamics import bias
from cointvar._dynamics.replicas import replicate
from cointvar._inference.bootstrap import Resampling, draw_shocks

DENMARK = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
ZEROS = "long_run[lry, 2] = long_run[lry, 3] = long_run[ibo, 3] = 0"
CHOLESKY = "impact[:, 2] = (0, *, *, *); impact[:, 3] = (0, 0, *, *); impact[:, 4] = (0, 0, 0, *)"
# With r = 2 and s = 1: a shock to the I(2) trend, two to the levels and a transitory one.
SECOND = "long_run2[*, 2] = 0; long_run2[*, 3] = 0; long_run[a, 3] = 0"
FEW = {"bootstrap": 39, "n_jobs": 1}


def danish(data=DENMARK, r=1, **options):
    return cv.CVAR(data, 2, "restricted_constant", seasonal=True).fit(r, **options)


FIT = danish()


def test_the_danish_shocks_are_those_of_r_and_gretl():
    """From SVEC in vars 1.6-1, and SVAR_hd in gretl 2026c."""
    shocks = FIT.structural(ZEROS, transitory=1)
    impact = [
        [1.52707, 0.48676, -0.24830, -1.10861],
        [1.61374, 1.08957, 0.28651, 0.59879],
        [-0.51279, 0.57022, 0.04349, 0.12066],
        [-0.16778, 0.03707, -0.47078, 0.15311],
    ]
    long_run = [
        [2.84500, -3.30349, -2.02548, 0],
        [2.56853, 0, 0, 0],
        [-0.14213, 1.12053, 0, 0],
        [-0.13004, 0.60035, -0.48044, 0],
    ]
    assert_allclose(100 * shocks.impact, impact, atol=5e-6)
    assert_allclose(100 * shocks.long_run, long_run, atol=5e-6)
    assert ((shocks.long_run == 0) == (np.array(long_run) == 0)).all(axis=None)
    assert (shocks.lr_test.df, shocks.llf) == (0, FIT.llf)
    parts = shocks.historical_decomposition()["lrm"].loc["1987Q3"]
    assert_allclose(parts, [11.603562, 0.224968, 0.138190, 0.057989, -0.009414], atol=5e-7)
    test = FIT.structural([ZEROS, "impact[ide, 3] = 0"], 1).lr_test
    assert (round(test.statistic, 3), test.df) == (124.392, 1)


@needs_shared
def test_the_canadian_model_of_pfaff():
    def search(node):
        if isinstance(node, dict):
            yield from [node["pfaff_svec"]] if "pfaff_svec" in node else ()
            yield from (found for value in node.values() for found in search(value))

    case = next(search(json.loads((SHARED / "reference/published.json").read_text("utf-8"))))
    fit = cv.CVAR(cv.read(SHARED / "data/canada.csv")[case["model"]["variables"]], 3).fit(1)
    zeros = [
        f"{name}[{i}, {j}] = 0"
        for name in ("impact", "long_run")
        for i, j in case["restrictions"][f"{name}_zero"]
    ]
    shocks = fit.structural(zeros)
    for name in ("impact", "long_run"):
        for ours, theirs in zip(
            getattr(shocks, name).values.flat, np.ravel(case[name]), strict=True
        ):
            digits = max(len(str(theirs).partition(".")[2]), 3)
            assert round(ours, digits) == pytest.approx(theirs, abs=1e-12)
    assert round(shocks.llf, 3) == case["llf"]
    shares = shocks.variance_decomposition(48).shares["U"]
    for horizon, row in case["variance_shares_of_U"].items():
        assert_allclose(shares.loc[int(horizon)], row, atol=0.005)
    test = fit.structural([*zeros, "long_run[U, 3] = 0"]).lr_test
    assert (round(test.statistic, 4), test.df, round(test.pvalue, 5)) == (6.0745, 1, 0.01371)


def test_a_triangular_scheme_gives_the_cholesky_shocks_and_their_bands():
    shocks = FIT.structural(CHOLESKY, **FEW)
    ours = shocks.impulse_response(3, difference=1, **FEW)
    theirs = FIT.impulse_response(3, "orthogonalised", difference=1, **FEW)
    assert_allclose(ours.values, theirs.values, atol=1e-14)
    assert_allclose(ours.upper, theirs.upper, atol=1e-14)
    assert_allclose(shocks.lower.impact.T.values.ravel(), theirs.lower.loc[0], atol=1e-14)
    ours = shocks.variance_decomposition(3, resample="wild", **FEW)
    assert_allclose(
        ours.lower, FIT.variance_decomposition(3, resample="wild", **FEW).lower, atol=1e-12
    )


def test_the_bands_say_how_they_were_made():
    lasting = FIT.structural(ZEROS, 1, **FEW)
    assert lasting.to_dict()["bootstrap"]["bias_corrected"]
    assert "of the bias-corrected model" in " ".join(lasting.summary().split())
    assert (
        "up to its scale and sign" in lasting.impulse_response(0, relations=True, **FEW).notes[-1]
    )
    assert not lasting.impulse_response(0, relations=True).notes
    assert "somewhat wider" in lasting.variance_decomposition(1, relations=True, **FEW).notes[0]
    assert not lasting.variance_decomposition(1, **FEW).notes
    for shocks, interval in ((lasting, "basic"), (FIT.structural(CHOLESKY), "percentile")):
        named = shocks.impulse_response(0, interval=interval, **FEW)
        assert "cover less often than they claim" in named.notes[-1]
        assert named.to_dict()["bootstrap"]["bias_corrected"] == (shocks is lasting)


def test_a_relations_bands_depend_on_its_normalisation_only_by_its_scale():
    def bands(name):
        fit = cv.CVAR(DENMARK, 2, "restricted_constant", seasonal=True).fit(1, normalize=name)
        found = fit.structural(ZEROS, 1).impulse_response(3, relations=True, **FEW)
        return np.sort(np.array([found.lower, found.upper]) / fit.beta.at["lrm", 1], axis=0)

    assert_allclose(bands("lrm"), bands("ide"), atol=1e-10)


def test_the_band_of_a_share_reaches_zero_if_that_of_the_impact_holds_zero():
    shocks = FIT.structural(ZEROS, 1, **FEW)
    shares = shocks.variance_decomposition(2, **FEW)
    assert shocks.lower.impact.at["ibo", 3] < 0 < shocks.upper.impact.at["ibo", 3]
    assert shares.lower.at[1, ("ibo", 3)] == 0
    assert shocks.impulse_response(0, interval="percentile", **FEW).upper.at[0, (3, "ide")] < 0
    assert shares.lower.at[1, ("ide", 3)] > 0
    assert ((shares.lower <= shares.shares) & (shares.shares <= shares.upper)).all(axis=None)


def test_the_bootstrap_of_long_run_zeros_stretches_omega_and_not_the_errors():
    shocks = FIT.structural([ZEROS, "impact[ibo, 1] = 0"], 1)
    rule, test, few = shocks._shocks, shocks.bootstrap_lr_test(19, n_jobs=1), (19, "iid", 0, 1)
    truth = bias.removed(FIT._solved, bias.estimate(FIT._solved, Resampling(*few)))
    m = rule.stretch(truth)

    def statistic(x, _):
        return FIT.nobs * rule.solve(replace(x, omega=m @ x.omega @ m.T))[1]

    # The restrictions are false of the samples' model, and true once its Omega is stretched.
    population = replace(truth, omega=FIT.resid.cov(ddof=0).to_numpy()[None])
    assert FIT.nobs * rule.solve(population)[1] > 1
    assert statistic(population, None) == pytest.approx(0, abs=1e-6)
    own = replicate(FIT._solved, Resampling(*few), statistic, 1, truth=truth)
    assert_allclose(test.draws, own.values[:, 0])
    assert test.pvalue == (1 + (test.draws >= test.statistic).sum()) / 20


def test_zeros_on_impact_are_tested_as_in_a_regression():
    """In a recursive scheme, a zero in the first column says that two errors are uncorrelated."""
    shocks = FIT.structural([CHOLESKY, "impact[lry, 1] = 0"])
    correlation = (
        FIT.resid["lrm"] @ FIT.resid["lry"] / FIT.nobs / np.sqrt(np.diag(FIT.omega)[:2].prod())
    )
    assert shocks.lr_test.statistic == pytest.approx(-FIT.nobs * np.log(1 - correlation**2))
    assert "too often. Use bootstrap_lr_test" in shocks.lr_test.notes[0]


def test_the_search_agrees_with_a_general_optimiser():
    free = np.array([[1, 0, 0, 1], [1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 0, 1]], bool)
    free[0, 3], free[3, 2] = False, True
    shocks = FIT.structural([f"impact[{i + 1}, {j + 1}] = 0" for i, j in np.argwhere(~free)])
    correlations = FIT.omega.to_numpy() / np.sqrt(np.outer(*[np.diag(FIT.omega)] * 2))

    def loss(x):
        b = np.zeros((4, 4))
        b[free] = x
        ratio = np.linalg.solve(b @ b.T, correlations)
        return FIT.nobs * (ratio.trace() - np.linalg.slogdet(ratio).logabsdet - 4)

    best = scipy.optimize.minimize(loss, np.eye(4)[free])
    assert (shocks.lr_test.df, shocks.lr_test.statistic) == (2, pytest.approx(best.fun))


def test_units_order_names_and_signs():
    units = np.array([1e6, 1, 1e-4, 100])
    shocks = FIT.structural([ZEROS, "impact[ide, 1] = 0"], 1)
    other = danish((DENMARK * units).iloc[:, ::-1]).structural(
        "long_run[lry, real rate] = long_run[lry, 'c'] = 0\nlong_run[ibo, 3] = impact[ide, a] = 0",
        1,
        ["a", "real rate", "c", "d"],
    )
    assert other.lr_test.statistic == pytest.approx(shocks.lr_test.statistic)
    assert_allclose(other.series.abs(), shocks.series.abs(), atol=1e-5)
    # The first diagonal entry is restricted, so the largest one is positive.
    assert other.impact.at["ide", "a"] == 0
    assert other.impact["a"].max() == other.impact["a"].abs().max()
    flipped = FIT.structural([ZEROS, "impact[ide, 1] = 0"], 1, flip=[2, 4])
    assert_allclose(flipped.long_run, shocks.long_run * [1, -1, 1, -1])


def test_a_combination_of_effects_can_be_restricted():
    scheme = (
        "long_run[:, 2] = (a, a, *, *); long_run[lry, 3] = long_run[lrm, 3] - impact[lrm, 3] = 0"
    )
    shocks = FIT.structural(scheme, 1)
    assert shocks.long_run.at["lrm", 2] == pytest.approx(shocks.long_run.at["lry", 2])
    assert shocks.long_run.at["lrm", 3] == pytest.approx(shocks.impact.at["lrm", 3])
    assert_allclose(shocks.series.T @ shocks.series / FIT.nobs, np.eye(4), atol=1e-10)


def test_a_long_i2_sample_recovers_known_shocks():
    """In (p, y, i, x), i - dp and x - y are stationary, and a rise in i lowers inflation.

    So the shock to i, though in the span of alpha, lowers the price level for good.
    """
    alpha, beta = [[0, 0], [0, 0], [-0.5, 0], [0, -0.4]], [[0, 0], [0, -1], [1, 0], [0, 1]]
    gamma = [[0, 0, 0.4, 0], [0, 1, 0, 0], [-0.5, 0, 1, 0], [0, 0, 0, 1]]
    b = np.array([[0.2, 0, 0, 0], [0.1, 0.8, 0, 0], [0.1, -0.5, 0.7, 0], [-0.1, 0.6, 0.5, 0.9]])
    # The observed variables are mixtures of these.
    mix = np.eye(4) + 0.3 * np.roll(np.eye(4), 1, axis=1)
    inverse = np.linalg.inv(mix)
    process = cv.Process.i2(
        mix @ alpha, inverse.T @ beta, mix @ gamma @ inverse, omega=mix @ b @ b.T @ mix.T
    )
    shocks = np.random.default_rng(0).standard_normal((50_000, 4))
    data = process.simulate(shocks=shocks @ (mix @ b).T).set_axis(list("abcd"), axis=1)
    fit = cv.CVAR(data, 2, "none").fit(2, 1)
    with pytest.raises(cv.CointvarError, match=r"at most 1 shock can be .* fewer than r"):
        fit.structural("", 2)
    found = fit.structural("long_run2[*, 2] = 0; long_run2[*, 3] = 0; long_run[b, 3] = 0", 1)
    assert found.long_run.at["a", 3] < -0.2
    assert_allclose(found.impact, mix @ b, atol=0.05)


@pytest.mark.parametrize("terms", ["plain", "all"])
def test_i2_responses_tend_to_the_long_run_matrices(terms):
    fit = fitted(terms=terms)
    shocks = fit.structural(SECOND, 1)
    assert list(shocks.kinds) == ["I(2)", "I(1)", "I(1)", "transitory"]
    assert_allclose(shocks.impact @ shocks.impact.T, fit.omega, atol=1e-10)
    last = shocks.impulse_response(400).values[-1]
    assert_allclose(last, 401 * shocks.long_run2 + shocks.long_run, rtol=1e-6, atol=1e-6)
    assert_allclose(shocks.impulse_response(400, relations=True).values[-1], 0, atol=1e-6)


@pytest.mark.parametrize("s", [None, 1])
def test_the_response_of_a_relation_is_the_difference_that_a_shock_makes(s):
    fit = fitted(s=s, terms="all")
    shocks, errors = fit.structural(CHOLESKY), fit.resid
    errors.loc["1997Q4"] += shocks.impact[2]
    before = trends_of(fit).relations
    gap = (trends_of(fit.process, fit.simulate(shocks=errors)).relations - before).loc["1997Q4":]
    assert_allclose(shocks.impulse_response(8, relations=True).responses[2], gap, atol=1e-7)


@pytest.mark.parametrize(
    ("s", "options"),
    [
        (None, {"normalize": ["c", "b"]}),
        (None, {"restrict": "beta[:, 1] = (1, 0, *, *, 0); beta[:, 2] = (0, 1, *, *, *)"}),
        (1, {}),
    ],
)
def test_each_replication_is_the_analysis_of_its_sample(s, options):
    def shocks_of(data):
        fit = cv.CVAR(data, 2).fit(2, s, **options)
        scheme = (SECOND, 1) if s else ("long_run[a, 2] = impact[a, 4] = 0", 2)
        return fit, fit.structural(*scheme).impulse_response(2, relations=True)

    fit, found = shocks_of(DATA if s else DATA.diff())
    resampling, rule = Resampling(2, "iid", 7, 1), found._shocks
    draws = replicate(fit._solved, resampling, lambda x, _: rule.responses(x, 2), 24).values
    rng = np.random.default_rng(np.random.SeedSequence([7], spawn_key=(0,)))
    errors = draw_shocks(fit.resid.to_numpy(), "iid", rng, 2)[1]
    refit, again = shocks_of(fit.simulate(shocks=errors))
    ours, theirs = (np.diag(b.T @ fit.omega @ b) for b in (fit.beta[:4], refit.beta[:4]))
    rescaled = again.values * np.sqrt(ours / theirs)[:, None]
    assert_allclose(np.abs(draws[1]), np.abs(rescaled).ravel(), rtol=1e-3, atol=1e-5)


def test_the_bootstrap_imposes_a_false_restriction_on_its_samples():
    shocks = FIT.structural([CHOLESKY, "impact[lry, 1] = 0"])
    errors, b = shocks._shocks.errors(), shocks.impact.to_numpy()
    assert_allclose(errors.T @ errors / len(errors), b @ b.T, atol=1e-14)
    test = shocks.bootstrap_lr_test(19, n_jobs=1)

    def regression(again, _):
        omega = again.omega.T
        return -FIT.nobs * np.log(1 - omega[0, 1] ** 2 / (omega[0, 0] * omega[1, 1]))

    draws = replicate(FIT._solved, Resampling(19, "iid", 0, 1), regression, 1, errors).values
    assert_allclose(test.draws, draws[:, 0], atol=1e-8)
    assert test.pvalue == (1 + (draws >= shocks.lr_test.statistic).sum()) / 20


CASES = ["none", "restricted_constant", "constant", "restricted_trend"]


@pytest.mark.parametrize(
    "model",
    [
        *({"s": s, "case": case, "terms": "all", "lags": 2} for s in (None, 1) for case in CASES),
        {"s": None, "case": "trend", "terms": "dummies", "lags": 1},
        {"s": None, "restrict": "alpha[d, *] = 0"},
        {"restrict": "tau[trend, *] = 0", "lags": 2},
        {"r": 0, "s": None},
        {"r": 4, "s": None},
        {"r": 2, "s": 2},
    ],
)
def test_the_historical_decomposition_adds_up(model):
    fit = fitted(**model)
    data = DATA if model.get("s", 1) is not None else DATA.diff()
    shocks = fit.structural([CHOLESKY, "impact[d, 1] = 0"])
    for start, difference in ((None, 0), ("1990Q2", 1), (None, 2)):
        found, series = shocks.historical_decomposition(start, difference=difference), data
        for _ in range(difference):
            series = series.diff()
        for name in data:
            assert_allclose(found[name].sum(axis=1), series[name].loc[found.start :], atol=1e-6)


def test_a_contribution_is_the_sum_of_the_responses_since_the_start():
    shocks = FIT.structural(ZEROS, 1)
    found = shocks.historical_decomposition(1986)
    responses, series = shocks.impulse_response(6).values, shocks.series.loc["1986Q1":]
    expected = (responses[::-1, 2] * series.to_numpy()).sum(axis=0)
    assert list(found) == list(DENMARK)
    assert_allclose(found["ibo"].iloc[-1, 1:], expected)
    forecast = FIT.forecast(7, origin="1985Q4").mean
    assert_allclose(found.table.xs("baseline", axis=1, level="part"), forecast)


def test_formats():
    names = ["supply", "rate $_1$", "<b>", "money"]
    shocks = FIT.structural([ZEROS, "impact[ide, 1] = 0"], 1, names)
    second = fitted().structural(SECOND, 1)
    results = [shocks, second, shocks.historical_decomposition("1987Q3")]
    results += [second.impulse_response(2, relations=True), second.variance_decomposition(2)]
    for result in results:
        json.dumps(result.to_dict(), allow_nan=False)
        assert pickle.loads(pickle.dumps(result)).summary() == result.summary()
        assert max(map(len, result.summary().splitlines())) <= 80
        assert "Lags" in result.to_latex()
        assert "<b>" not in result._repr_html_()
    assert "bootstrap_lr_test" in shocks.notes[-1]
    assert shocks.plot("money").axes[0].get_title("left") == "money"
    assert results[3].plot("relation 2", 4).axes[0].get_title("left").startswith("shock 4")
    history = shocks.historical_decomposition("1985Q1")
    line = history.plot("lrm").axes[0].lines[-1]
    assert_allclose(line.get_ydata(), history.data["lrm"] - history["lrm"]["baseline"], atol=1e-9)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("", 1), "apart shocks 1, 2 and 3. Add 3 more restrictions"),
        (("long_run[lry, 2] = long_run[lry, 3] = 0", 1), "shocks 2 and 3. Add 1 more restriction "),
        (
            ("impact[:, 3] = (0, 0, *, *); impact[:, 4] = (0, 0, *, *)",),
            "1 and 2, nor shocks 3 and 4",
        ),
        (("", 2), "at most 1 shock can be transitory"),
        (("long_run[*, 1] = 0", 1), "confine shocks 1 and 4 to 1 direction"),
        (("impact[*, 2] = 0",), "leave shock 2 with no effect"),
        (("impact[1, 1] = impact[2, 2] = impact[3, 3] = 0", 1), "No impact matrix"),
        (("impact[lrm, 1] = 1",), "size other than zero"),
        (("impact[lrm, 1] = impact[lrm, 2]",), "links the effects of different shocks"),
        (("long_run2[lrm, 1] = 0",), r"belongs to the I\(2\) model"),
        (("beta[lrm, 1] = 0",), r"go in fit\(restrict=\)"),
        (("delta = 0",), "no matrix 'delta'"),
        (("impact[lrm, 5] = 0",), "no shock '5'"),
        (("impact[lrmm, 1] = 0",), "Did you mean 'lrm'"),
        ((np.eye(4),), "must be text"),
        ((ZEROS, -1), "transitory must be"),
        ((ZEROS, 1, list("aabc")), "4 different names"),
        ((ZEROS, 1, ["a", "b", "c", "baseline"]), "cannot name a shock"),
    ],
)
def test_refused_schemes(arguments, words):
    with pytest.raises(cv.CointvarError, match=words):
        FIT.structural(*arguments)


def test_a_scheme_with_two_solutions_is_refused():
    b = np.array([[1, 0, 0.5], [0.3, 1, 0], [0, -0.4, 1]])
    data = np.random.default_rng(0).standard_normal((300, 3)).cumsum(axis=0) @ b.T
    with pytest.raises(cv.CointvarError, match=r"only locally.* shocks 1, 2 and 3"):
        cv.CVAR(data, 1).fit(0).structural("impact[1, 2] = impact[2, 3] = impact[3, 1] = 0")


def test_a_zero_that_weak_exogeneity_implies_identifies_nothing():
    scheme = "long_run[lry, 2] = 0; impact[ibo, 4] = 0"
    assert danish(r=2).structural(scheme, 2).lr_test.df == 0
    with pytest.raises(cv.CointvarError, match=r"shocks 3 and 4.*only by .* impact.*follow from"):
        danish(r=2, restrict="weakly_exogenous(ibo)").structural(scheme, 2)


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda x: x.bootstrap_lr_test(), "nothing to test"),
        (lambda x: x.historical_decomposition("1974Q1"), "between 1974Q3 and 1987Q3"),
        (lambda x: x.historical_decomposition()["m"], "no variable 'm'"),
        (lambda x: x.impulse_response(2, relations="lrm"), "True or False"),
        (lambda x: x.impulse_response(5000, bootstrap=999), "at most 156, or fewer steps"),
        (lambda _: FIT.structural(ZEROS, 1, flip=5), "no shock '5'"),
        (lambda _: danish(r=0).structural(CHOLESKY).impulse_response(2, relations=True), "r = 0"),
        (
            lambda _: (
                danish(r=2, restrict="beta[:, 1] = (1, -1, 0, 0, *)")
                .structural(CHOLESKY)
                .impulse_response(2, relations=True, **FEW)
            ),
            "do not identify every relation",
        ),
    ],
)
def test_other_refusals(act, words):
    with pytest.raises(cv.CointvarError, match=words):
        act(FIT.structural(ZEROS, 1))


def test_without_relations_no_bias_of_the_adjustment_is_claimed():
    shocks = danish(r=0).structural(f"{CHOLESKY}; long_run[ide, 1] = 0", **FEW)
    assert "bias-corrected" not in " ".join(shocks.summary().split())
    assert shocks.bootstrap_lr_test(19, n_jobs=1).notes == ()
