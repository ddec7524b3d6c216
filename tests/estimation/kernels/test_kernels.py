"""The compiled kernels against the NumPy path."""

import re

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import I2_CASES, system

import cointvar as cv
from cointvar._estimation import derivatives, newton, resampling
from cointvar._estimation.kernels import derivatives as kernel_derivatives
from cointvar._estimation.kernels import newton as kernel_newton
from cointvar._estimation.kernels import resampling as kernel_resampling
from cointvar._estimation.kernels.algebra import get_lane, put_lane
from cointvar._estimation.kernels.blocks import carve, scratch_of, workspace
from cointvar._estimation.kernels.lanes import WIDTH
from cointvar._estimation.kernels.spectrum import decompose
from cointvar._estimation.profile import Coordinates
from cointvar._estimation.second_order import SecondOrder

DATA, US = system(0, r=2), cv.CVAR(cv.datasets.load("us_money"), 3)
TERMS = {"shifts": "1980Q1", "trend_breaks": "1990Q1", "exogenous": system(1).a.rename("x")}


def profile_of(case, **terms):
    return SecondOrder(cv.CVAR(DATA, 2, case, **terms)._designs.of_order(2), True, 0).profile


@numba.njit
def on_lanes(a, scratch):
    block, scratch = carve(scratch, a.shape[1], a.shape[2])
    for k in range(WIDTH):
        put_lane(block, k, a[k])
    return block, scratch


@numba.njit
def evaluate_on_lanes(arrays, frames, ranks, pairs, memory):
    y1, scratch = on_lanes(arrays[0], scratch_of(memory))
    y2, scratch = on_lanes(arrays[1], scratch)
    link, scratch = on_lanes(arrays[2], scratch)
    a0, scratch = on_lanes(arrays[3], scratch)
    frame, scratch = on_lanes(frames, scratch)
    d = pairs.shape[1]
    both, scratch = carve(scratch, d + 1, d)
    value = kernel_derivatives.evaluate(
        both[:1, :], both[1:, :], (y1, y2, link, a0), frame, ranks, pairs, scratch
    )
    values, out = np.empty(WIDTH), np.empty((WIDTH, d + 1, d))
    for k in range(WIDTH):
        values[k] = value[k]
        get_lane(out[k], both, k)
    return values, out


@pytest.mark.parametrize(("r", "s"), [(1, 0), (1, 2), (2, 1), (3, 0)])
@pytest.mark.parametrize("case", I2_CASES)
def test_derivatives(case, r, s):
    profile = profile_of(case, **TERMS).take(np.zeros(WIDTH, int))
    coords, rng = Coordinates.of(profile, r, s), np.random.default_rng(0)
    frame = coords.frame(coords.conform(rng.standard_normal((WIDTH, coords.q1, r + s))))
    value, gradient, hessian = derivatives.evaluate(profile, coords, *frame)
    ranks, memory = (r, coords.tied, coords.width), workspace(5000)
    values, out = evaluate_on_lanes(
        tuple(profile), np.concatenate(frame, axis=2), ranks, coords.coordinates, memory
    )
    assert_allclose(values, value, atol=1e-12)
    assert_allclose(out[:, 0], gradient, atol=1e-9)
    assert_allclose(np.triu(out[:, 1:]), np.triu(hessian), atol=1e-8 * np.abs(hessian).max())


def test_arithmetic_is_on_vectors():
    test_derivatives("none", 1, 0)
    [assembly] = evaluate_on_lanes.inspect_asm().values()
    # Packed doubles on x86, and pairs of doubles on ARM.
    packed = re.findall(r"\bv?(?:fn?madd\d+|mul)pd\b|\bfm(?:la|ul)\b.*\.2d", assembly)
    single = re.findall(r"\bv?(?:fn?madd\d+|mul)sd\b|\bfm(?:add|ul)\s+d\d", assembly)
    assert len(packed) > 20 * (len(single) + 1)


@pytest.mark.parametrize("count", [1, WIDTH, 3 * WIDTH + 5])
@pytest.mark.parametrize("case", ["restricted_trend", "constant"])
def test_newton_ends_at_minima_of_the_numpy_profile(case, count):
    profile = profile_of(case)
    coords, samples = Coordinates.of(profile, 2, 1), np.zeros(count, int)
    starts = coords.conform(np.random.default_rng(0).standard_normal((count, coords.q1, 3)))
    ends = kernel_newton.minimise(profile, coords, starts, samples)
    assert ends.converged.all()
    assert (coords.conform(ends.point) == ends.point).all()
    again = newton.minimise(profile, coords, ends.point, samples)
    assert_allclose(again.value, ends.value, atol=1e-12)
    assert again.iterations.max() <= 2


def test_starts_that_join_a_known_minimum_end_where_they_would_alone():
    profile = SecondOrder(US._designs.of_order(2), True, 0).profile
    coords = Coordinates.of(profile, 2, 0)
    starts = coords.conform(np.random.default_rng(0).standard_normal((60, coords.q1, 2)))
    together = kernel_newton.minimise(profile, coords, starts, np.zeros(60, int))
    alone = kernel_newton.minimise(profile.take(np.zeros(60, int)), coords, starts, np.arange(60))
    assert np.ptp(alone.value) > 1e-3
    assert_allclose(together.value, alone.value, rtol=0, atol=1e-12)
    assert together.iterations.sum() < alone.iterations.sum()


def test_a_large_model_takes_about_as_many_steps_as_on_numpy():
    walks = np.random.default_rng(0).standard_normal((200, 10)).cumsum(axis=0)
    walks[:, :2] = walks[:, :2].cumsum(axis=0)
    profile = SecondOrder(cv.CVAR(walks)._designs.of_order(2), True, 0).profile
    coords = Coordinates.of(profile, 3, 3)
    starts = coords.conform(np.random.default_rng(1).standard_normal((12, coords.q1, 6)))
    steps = [
        way.minimise(profile, coords, starts, np.zeros(12, int)).iterations.sum()
        for way in (kernel_newton, newton)
    ]
    assert steps[0] < 1.5 * steps[1]


@numba.njit
def decompose_on_lanes(matrices, vectors, memory):
    a, scratch = on_lanes(matrices, scratch_of(memory))
    v, _ = on_lanes(vectors, scratch)
    decompose(a, v)
    for k in range(WIDTH):
        get_lane(matrices[k], a, k)
        get_lane(vectors[k], v, k)


@pytest.mark.parametrize("p", [1, 2, 3, 6, 15])
def test_roots_and_vectors_of_awkward_matrices(p):
    rng = np.random.default_rng(p)
    roots, turns = rng.uniform(0.01, 1, (WIDTH, p)), np.linalg.qr(rng.normal(size=(WIDTH, p, p))).Q
    roots[0], roots[1, : p // 2], roots[2] = 1.0, 0.5, np.logspace(0, -12, p)
    turns[3], turns[0] = np.eye(p), np.eye(p)
    matrices = turns * roots[:, None] @ turns.mT
    # Two equal blocks, and a lane without numbers.
    half = p // 2
    matrices[4] = np.eye(p)
    matrices[4, : 2 * half, : 2 * half] = np.kron(np.eye(2), matrices[5, :half, :half])
    found, vectors = matrices.copy(), np.tile(np.eye(p), (WIDTH, 1, 1))
    found[-1] = np.nan
    decompose_on_lanes(found, vectors, workspace(2 * p * p))
    roots, vectors = found.diagonal(0, 1, 2)[:-1], vectors[:-1]
    assert_allclose(roots, np.linalg.eigvalsh(matrices[:-1]), rtol=0, atol=1e-14)
    assert_allclose(vectors * roots[:, None] @ vectors.mT, matrices[:-1], rtol=0, atol=1e-10)


def test_the_largest_model_fits_the_workspace():
    walks = np.random.default_rng(0).standard_normal((200, 30)).cumsum(axis=0)
    model = cv.CVAR(walks[:, :15], 2, "constant", exogenous=walks[:, 15:])
    profile = SecondOrder(model._designs.of_order(2), True, 0).profile
    for r, s in ((1, 0), (7, 7)):
        coords = Coordinates.of(profile, r, s)
        start = coords.conform(np.random.default_rng(1).standard_normal((1, coords.q1, r + s)))
        end = kernel_newton.minimise(profile, coords, start, np.zeros(1, int))
        value = derivatives.evaluate(profile, coords, *coords.frame(end.point))[0]
        assert_allclose(end.value, value, atol=1e-10)


def test_a_workspace_that_is_too_small_is_an_error():
    profile = profile_of("none").take(np.zeros(WIDTH, int))
    pairs = Coordinates.of(profile, 1, 0).coordinates
    with pytest.raises(MemoryError):
        evaluate_on_lanes(tuple(profile), profile.link, (1, 1, 1), pairs, workspace(100))


@pytest.mark.parametrize(("lags", "ranks"), [(1, (2,)), (2, (1, 1)), (4, (2, 1)), (30, (1,))])
@pytest.mark.parametrize("count", [1, WIDTH + 3])
def test_samples_and_their_factors(count, lags, ranks):
    terms = TERMS if lags < 30 else {}
    data = DATA if lags < 30 else DATA[["a", "b"]]
    estimates = cv.CVAR(data, lags, seasonal=True, **terms).fit(*ranks)._estimates
    source = resampling.Source(estimates.design, estimates.var_coefs, estimates.residuals)
    shocks = np.random.default_rng(0).standard_normal((count, *source.residuals.shape))
    shocks[0] = source.residuals
    compiled, plain = kernel_resampling.factors(source, shocks), resampling.factors(source, shocks)
    sizes = np.linalg.norm(plain, axis=1, keepdims=True)
    assert_allclose(np.abs(compiled) / sizes, np.abs(plain) / sizes, atol=1e-9)
    assert_allclose(np.abs(compiled[0]), np.abs(estimates.design.factor), atol=1e-7)
