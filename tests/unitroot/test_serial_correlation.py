"""The choice of kernel and bandwidth, and the sieve bootstrap."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from small_results import application
from typer.testing import CliRunner

import cointvar as cv
from cointvar import unitroot
from cointvar._unitroot.kernels import Smoothing
from cointvar._unitroot.sieve import null_errors
from cointvar._unitroot.statistics import STATISTICS

P = cv.datasets.load("us_money")["p"]


def twice_cumulated(theta, length=200):
    return lfilter([1, theta], [1, -2, 1], np.random.default_rng(0).standard_normal(length))


@pytest.mark.parametrize("name", ["phillips_perron", "haldrup_z", "shin_kim"])
def test_a_batch_is_its_series_and_bartletts_kernel_is_the_same_by_both_routes(name):
    x, compute = np.stack([twice_cumulated(t) / 1e4 for t in (0.5, -0.5)]), STATISTICS[name].compute
    assert_allclose(compute(x, Smoothing("bartlett", 5), "c"), compute(x, 5, "c"))
    rule = Smoothing("parzen", "andrews")
    assert_allclose(compute(x, rule, "c"), [compute(each, rule, "c") for each in x], rtol=1e-6)


def test_a_chosen_bandwidth_is_reported_and_has_its_own_distribution():
    x = twice_cumulated(0.8, 40)
    test = unitroot.haldrup_z(x, "andrews", "ct", kernel="quadratic_spectral")
    assert test.distribution.startswith("simulated for this case")
    width = Smoothing("quadratic_spectral", test.details["bandwidth"])
    assert_allclose(test.statistic, STATISTICS["haldrup_z"].compute(x, width, "ct"), rtol=1e-3)


def test_the_sieve_follows_the_serial_correlation():
    for theta, low, high in ((0.0, 0.9, 1.1), (-0.6, 1.4, 4.0)):
        x = twice_cumulated(theta)
        plain, sieve = (unitroot.haldrup_z(x, trend="ct", bootstrap=n) for n in (0, 999))
        assert plain.statistic == sieve.statistic
        assert low < sieve.critical_values[0.05] / plain.critical_values[0.05] < high
    assert "bootstrap=999" in plain.notes[0]
    plain, sieve = (unitroot.dickey_pantula(P, 2, "ct", bootstrap=n) for n in (0, 999))
    assert sieve.pvalue == pytest.approx(plain.pvalue, abs=0.04)
    assert sieve.critical_values[0.05] == pytest.approx(plain.critical_values[0.05], abs=0.2)


def test_the_sieve_gives_less_weight_to_the_slow_movements_that_the_test_measures():
    e = np.random.default_rng(1).standard_normal((30, 200))
    changes = np.diff(lfilter([1], [1, -0.85], e))
    # The errors are independent, so the sum of the coefficients should be zero.
    kept, replaced = (np.mean([null_errors(u, slow).sum() for u in changes]) for slow in (0, 10))
    assert kept < -0.2
    assert abs(replaced) < 0.8 * abs(kept)


def test_the_flags_reach_the_tests():
    line = "unitroot --example us_money --vars p --kernel parzen --bootstrap 19 --seed 3 --json"
    for bandwidth in ("newey_west", 7):
        run = CliRunner().invoke(application(), [*line.split(), "--bandwidth", str(bandwidth)])
        test = unitroot.shin_kim(P, bandwidth, "ct", kernel="parzen", bootstrap=19, seed=3)
        shown = json.loads(run.stdout)["tests"]["p"]["shin_kim"]
        assert (shown["statistic"], shown["pvalue"]) == (test.statistic, test.pvalue)
