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
from cointvar._unitroot.errors import beside_the_root
from cointvar._unitroot.kernels import Smoothing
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
    # The changes in US inflation are a negative moving average.
    plain, sieve = (unitroot.dickey_pantula(P, 2, "ct", bootstrap=n) for n in (0, 199))
    assert "MA(1)" in sieve.distribution
    assert sieve.critical_values[0.05] < plain.critical_values[0.05] - 0.3


@pytest.mark.parametrize("root", [1.0, 0.6, 1.02])
def test_the_sieve_finds_the_errors_whatever_the_root(root):
    e = np.random.default_rng(1).standard_normal(600)
    for ma, ar in (([1], [1]), ([1, -0.5], [1]), ([1], [1, -0.3])):
        if root < 1 and len(ma) > 1:
            continue  # The two roots all but cancel.
        model, _ = beside_the_root(lfilter([1], [1, -root], lfilter(ma, ar, e)), "c", 1)
        long_run = (1 + model.theta) / (1 - model.phi.sum())
        assert long_run == pytest.approx(sum(ma) / sum(ar), rel=0.25)


def test_the_bootstrap_does_not_take_a_random_walk_or_white_noise_for_i2():
    e = np.random.default_rng(2).standard_normal((10, 60))
    for samples in (e.cumsum(axis=1), e):
        orders = [unitroot.dickey_pantula(x, trend="ct", bootstrap=19).order for x in samples]
        assert orders.count(2) <= 1
    bond_rate = cv.datasets.load("denmark")["ibo"]
    assert unitroot.integration_order(bond_rate, bootstrap=99).verdicts == {"ibo": "I(1)"}


def test_a_root_that_is_above_one_by_chance_keeps_the_moving_average():
    shocks = np.random.default_rng(2).standard_normal((30, 201))
    series = (shocks[:, 1:] - 0.6 * shocks[:, :-1]).cumsum(axis=1).cumsum(axis=1)
    found = [unitroot.haldrup_z(x, trend="n", bootstrap=1).distribution for x in series]
    # The root is above one in a third of such samples, and above the threshold in 1%.
    assert sum("independent" in words for words in found) <= 2


def test_the_bootstrap_finds_an_explosive_root():
    x = lfilter([1], [1, -1.03], np.random.default_rng(3).standard_normal((3, 200)))
    assert set(unitroot.integration_order(x.T, bootstrap=39).verdicts.values()) == {"explosive"}


def test_with_independent_errors_the_bootstrap_allows_for_the_choice_of_lags():
    x = np.random.default_rng(3).standard_normal(40).cumsum()
    plain, sieve = (unitroot.dickey_pantula(x, bootstrap=n).second_step for n in (0, 9999))
    fixed = unitroot.dickey_pantula(np.cumsum(x), plain.details["lags"], "ct")
    assert "independent" in sieve.distribution
    gaps = [sieve.critical_values[0.05] - t.critical_values[0.05] for t in (plain, fixed)]
    assert abs(gaps[0]) < 0.06 < abs(gaps[1])


def test_the_flags_reach_the_tests():
    line = "unitroot --example us_money --vars p --kernel parzen --bootstrap 19 --seed 3 --json"
    for bandwidth in ("newey_west", 7):
        run = CliRunner().invoke(application(), [*line.split(), "--bandwidth", str(bandwidth)])
        test = unitroot.shin_kim(P, bandwidth, "ct", kernel="parzen", bootstrap=19, seed=3)
        shown = json.loads(run.stdout)["tests"]["p"]["shin_kim"]
        assert (shown["statistic"], shown["pvalue"]) == (test.statistic, test.pvalue)
