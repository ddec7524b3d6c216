"""The asymptotic distributions, shipped and simulated on demand."""

import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import CASES, I2_CASES, system
from scipy import stats

import cointvar as cv
from cointvar._rank import distributions, simulation
from cointvar._rank.simulation import Cell, Extras


@pytest.mark.parametrize(
    ("case", "s", "s2", "df"),
    [("constant", 1, 0, 1), ("trend", 1, 0, 1), ("unrestricted_constant", 0, 1, 2)],
)
def test_laws_that_are_chi_squared(case, s, s2, df):
    x = np.array([0.5, 2.0, 3.84, 6.63, 10.0])
    exact = stats.chi2.sf(x, df)
    assert_allclose(cv.distributions.rank(s, s2, case).sf(x), exact, rtol=1e-9)
    simulated = distributions._parsed(f"trace,{case},{s},{s2}")
    errors = np.sqrt(exact * (1 - exact) / simulated.draws)
    assert (np.abs(simulated.sf(x) - exact) < 3 * errors).all()


@pytest.mark.parametrize("case", CASES)
def test_every_law_is_there_and_rises_with_the_trends(case):
    points = [cv.distributions.rank(s, 0, case).ppf(0.95) for s in range(1, 101)]
    assert (np.diff(points, 2) > -0.002 * np.array(points[2:])).all()
    assert (np.diff(points) > 0).all()
    largest = [cv.distributions.max_eigenvalue(s, case).ppf(0.95) for s in range(1, 101)]
    assert (np.diff(largest) > 0).all()
    if case in I2_CASES:
        for n in range(1, 16):
            row = [cv.distributions.rank(n - s2, s2, case).ppf(0.95) for s2 in range(n + 1)]
            assert (np.diff(row) > 0).all()


@pytest.mark.parametrize(("s", "s2"), [(1, 0), (0, 1), (3, 2), (0, 15), (100, 0)])
def test_pvalues_and_critical_values_invert_one_another(s, s2):
    dist, levels = cv.distributions.rank(s, s2), np.array([1e-8, 1e-4, 0.01, 0.05, 0.5, 0.999])
    assert_allclose(dist.sf(dist.ppf(1 - levels)), levels, rtol=1e-6)
    assert (np.diff(dist.sf(np.linspace(0, 3 * dist.mean, 500))) <= 0).all()
    assert (dist.sf(-1.0), dist.sf(np.inf)) == (1, 0)
    assert np.isnan(dist.sf(np.nan))


@pytest.mark.parametrize(
    "arguments", [(0, 0), (-1, 2), (101, 0), (8, 8), (1, 1, "trend"), (1, 0, "linear")]
)
def test_laws_that_do_not_exist(arguments):
    with pytest.raises(cv.CointvarError):
        cv.distributions.rank(*arguments)


def test_the_table_is_rebuilt_by_its_builder(tmp_path, monkeypatch):
    monkeypatch.setattr(distributions, "_TIERS", (distributions._Tier((1, 2), 200, 20_000),))
    distributions.build(tmp_path, n_jobs=-1)
    with (tmp_path / distributions.FILE).open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 35
    for row in rows:
        cell = Cell(row["statistic"], row["deterministic"], int(row["s"]), int(row["s2"]))
        error = np.sqrt(float(row["variance"]) / 20_000)
        assert float(row["mean"]) == pytest.approx(distributions.lookup(cell).mean, abs=5 * error)


@pytest.mark.parametrize("case", I2_CASES)
def test_the_law_of_s_given_r_is_a_trace_law(case):
    cell = Cell("given_r", case, 0, 2)
    dist = simulation.simulate([cell], Extras(), steps=200, draws=10_000, seed=1, n_jobs=1)[cell]
    assert dist.mean == pytest.approx(distributions.lookup(cell).mean, rel=0.025)


def rejections(make, ranks, draws=300, **test):
    """How often the true `ranks` are rejected at 10% and at 50%."""
    pvalues = np.array([make(seed).rank_test(**test).test(*ranks).pvalue for seed in range(draws)])
    return np.mean(pvalues < 0.1), np.mean(pvalues < 0.5)


def assert_nominal(rates, draws=300):
    for rate, level in zip(rates, (0.1, 0.5), strict=True):
        assert abs(rate - level) < 3 * np.sqrt(level * (1 - level) / draws)


def outside(seed, order):
    return system(10**6 + seed, 600, 0, 2 - order, order - 1).set_axis(["x"], axis=1)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("term", ["shifts", "trend_breaks", "exogenous"])
def test_size_with_laws_simulated_on_demand(term, order):
    def make(seed):
        given = outside(seed, order) if term == "exogenous" else "2010Q1"
        return cv.CVAR(system(seed, 600, 0, 1, order - 1), order, **{term: given})

    ranks = (0,) if order == 1 else (0, 1)
    # At r = 0 the two-step statistic is the maximum, and the other cells then need no search.
    assert_nominal(rejections(make, ranks, order=order, method=("ml", "two_step")[order - 1]))
    plain = cv.distributions.rank(1, order - 1).ppf(0.95)
    assert make(0).rank_test(order).test(*ranks).critical_values[0.05] > plain + 2


@pytest.mark.usefixtures("rough_laws")
def test_a_break_near_the_start_of_a_long_sample():
    table = cv.CVAR(system(0, 5000), trend_breaks=[4], shifts=[4990]).rank_test().table
    assert table.pvalue.between(0, 1).all()


def test_a_partial_system_with_drift_gets_the_largest_law_and_a_note():
    ranks = cv.CVAR(system(0, 600, 0, 1, 0), 1, "constant", exogenous=outside(0, 1)).rank_test(1)
    largest = cv.distributions.rank(1, 0, "restricted_trend").ppf(0.95)
    assert ranks.table.critical_value[0] == pytest.approx(largest, rel=0.02)
    assert "largest" in ranks.notes[0]
