"""The response surfaces: published tables, sizes, and the way they are built."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from shared_files import SHARED, needs_shared
from statsmodels.tsa.adfvalues import mackinnoncrit

from cointvar import regression
from cointvar._unitroot import nulls, surfaces
from cointvar._unitroot.autoregression import usual_bandwidth
from cointvar._unitroot.distributions import LEVELS, law
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.statistics import STATISTICS
from cointvar._unitroot.trends import TRENDS


@needs_shared
def test_hasza_and_fullers_table():
    table = pd.read_csv(SHARED / "reference" / "hasza_fuller.csv").query("n >= 100")
    lengths = table["n"].clip(upper=1e9).astype(int)
    ours = [
        law(Cell("hasza_fuller", trend), n, 0).critical_value(0.05)
        for trend, n in zip(table["trend"], lengths, strict=True)
    ]
    assert_allclose(ours, table["p05"], rtol=0.03)


@needs_shared
def test_the_published_residual_tables():
    table = pd.read_csv(SHARED / "reference" / "residual_adf.csv").query("n >= 100")
    ours = [
        law(Cell("dickey_fuller", row.trend, row.m1, row.m2), row.n, 0).critical_value(0.05)
        for row in table.itertuples()
    ]
    assert_allclose(ours, table["p05"], atol=0.12)


@pytest.mark.parametrize("trend", TRENDS)
def test_mackinnons_surfaces(trend):
    for m1 in range(1 if trend == "n" else 5):
        for length in (30, 60, 200, 1000):
            ours = law(Cell("dickey_fuller", trend, m1), length, 0).critical_value(0.05)
            assert_allclose(ours, mackinnoncrit(m1 + 1, trend, length - 1)[1], atol=0.05)


def rejections(cell, x, window):
    return np.mean(law(cell, x.shape[1], window).pvalue(nulls.evaluate(cell, x, window)) <= 0.05)


@pytest.mark.parametrize("name", STATISTICS)
@pytest.mark.parametrize("trend", TRENDS)
def test_size(name, trend):
    _, roots, semiparametric = STATISTICS[name]
    x = np.random.default_rng(1).standard_normal((2000, 200)).cumsum(axis=1)
    x = x.cumsum(axis=1) if roots == 2 else x
    # Three standard errors of 2000 draws.
    size = rejections(Cell(name, trend), x, usual_bandwidth(200) if semiparametric else None)
    assert 0.035 <= size <= 0.065


@pytest.mark.parametrize("name", ["hasza_fuller", "sen_dickey"])
def test_lags_take_up_autoregressive_errors(name):
    e = lfilter([1], [1, -0.6], np.random.default_rng(2).standard_normal((2000, 200)))
    assert 0.035 <= rejections(Cell(name, "ct"), e.cumsum(axis=1).cumsum(axis=1), 1) <= 0.065


@pytest.mark.parametrize(
    ("cell", "length", "window"),
    [
        (Cell("hasza_fuller", "ctt"), 24, 3),
        (Cell("sen_dickey", "ct"), 42, 8),
        (Cell("haldrup_z", "ctt"), 42, 8),
        (Cell("shin_kim", "c"), 80, 12),
        (Cell("dickey_fuller", "ct"), 33, None),
        (Cell("dickey_fuller", "ctt", 4, 2, 2), 31, 3),
        (Cell("dickey_fuller", "c", 1, 1), 200, None),
        (Cell("dickey_fuller", "n", 0, 1, 1), 60, None),
        # These are off the surfaces.
        (Cell("hasza_fuller", "c"), 30, 8),
        (Cell("dickey_fuller", "c", 1, 3), 22, 1),
    ],
)
def test_size_between_and_beyond_the_simulated_points(cell, length, window):
    values = nulls.draw(cell, length, [window], np.random.default_rng(3), 4000)[0]
    pvalues = law(cell, length, window).pvalue(values)
    assert_allclose(np.mean(pvalues <= 0.05), 0.05, atol=0.011)
    assert_allclose(np.mean(pvalues <= 0.5), 0.5, atol=0.025)


def test_simulated_residuals_are_a_users():
    cell = Cell("dickey_fuller", "ct", 1, 2, 2)
    y, x1, *walks = np.random.default_rng(4).standard_normal((4, 80)).cumsum(axis=1)
    x2 = np.cumsum(walks, axis=1).T
    test = regression.cointegration_test(y, np.column_stack([x1, *walks]), x2, "ct")
    assert_allclose(nulls.draw(cell, 80, [None], np.random.default_rng(4), 1), test.statistic)
    assert_allclose(test.pvalue, law(cell, 80, None).pvalue(test.statistic))


def test_quantiles_rise_everywhere():
    for cell in surfaces.cells():
        chosen = [] if STATISTICS[cell.statistic].semiparametric else [None]
        for length in (19, 20, 25, 26, 30, 41, 75, 150, 600, 10**6):
            for window in (*chosen, 0, 1, length // 20, length // 5):
                quantiles = surfaces.lookup(cell, length, window)
                assert quantiles is None or (np.diff(quantiles) > 0).all(), (cell, length, window)


@pytest.mark.parametrize("name", ["dickey_fuller", "hasza_fuller"])
def test_pvalues_and_critical_values_agree(name):
    distribution = law(Cell(name, "ct"), 77, 2)
    for level in (*LEVELS, 1e-5, 0.5, 0.99):
        assert_allclose(distribution.pvalue(distribution.critical_value(level)), level)


def test_the_shipped_table_has_every_cell():
    assert list(surfaces._table()) == surfaces.cells()


def test_a_small_rebuild_is_near_the_shipped_surface(tmp_path):
    cell = Cell("phillips_perron", "c")
    grid = surfaces.grid(cell, n_jobs=2, fraction=0.04)
    assert (grid == surfaces.grid(cell, n_jobs=1, fraction=0.04)).all()
    surfaces.write(tmp_path, [(cell, grid)], 0.04)
    rebuilt = pd.read_csv(tmp_path / surfaces.FILE).loc[:, "1":].to_numpy()
    quantiles = rebuilt @ surfaces._terms(cell, 100, 4)
    assert_allclose(quantiles[3:-3], surfaces.lookup(cell, 100, 4)[3:-3], atol=0.1)
