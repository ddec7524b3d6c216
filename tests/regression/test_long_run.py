"""The kernels and bandwidth rules agree with arch, which the package itself never imports."""

import re
from pathlib import Path

import numpy as np
import pytest
from arch.covariance.kernel import Bartlett, Parzen
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import cointvar as cv
from cointvar._regression import long_run


def series(length, root):
    e = np.random.default_rng(length).standard_normal((length, 3))
    e[1:, 1] += 0.7 * e[:-1, 0]
    return lfilter([1], [1, -root], e, axis=0) * [1, 10, 0.1]


def assert_same(ours, theirs):
    assert_allclose(ours.sigma, theirs.short_run, rtol=1e-9)
    assert_allclose(ours.delta, theirs.one_sided, rtol=1e-9)
    assert_allclose(ours.omega, theirs.long_run, rtol=1e-9)


@pytest.mark.parametrize("bandwidth", [0, 1, 6, 30])
def test_the_kernels_are_archs(bandwidth):
    w = series(60, 0.5)
    assert_same(long_run.bartlett(w, bandwidth, False), Bartlett(w, bandwidth, center=False).cov)
    assert_same(long_run.parzen(w, bandwidth), Parzen(w, bandwidth, center=False).cov)


@pytest.mark.parametrize("length", [20, 100, 700])
@pytest.mark.parametrize("root", [-0.9, 0, 0.6, 1.02])
@pytest.mark.parametrize(
    ("rule", "method"),
    [(long_run.andrews_bandwidth, "andrews"), (long_run.newey_west_bandwidth, "newey-west")],
)
def test_the_bandwidths_are_archs(rule, method, root, length):
    for x in series(length, root).T:
        theirs = Bartlett(x[:, None], center=False, bandwidth_method=method).bandwidth
        assert_allclose(rule(x), theirs, rtol=1e-9)


def test_the_widest_chosen_bandwidth_is_used_without_rounding():
    w = series(150, 0.6)
    width = max(Bartlett(x[:, None], center=False).bandwidth for x in w.T)
    assert width % 1
    assert_same(long_run.bartlett(w, None, False), Bartlett(w, width, center=False).cov)


def test_the_package_imports_neither_arch_nor_statsmodels():
    imports = re.compile(r"^\s*(from|import) (arch|statsmodels)\b", re.M)
    assert imports.search(Path(__file__).read_text(encoding="utf-8"))
    files = Path(cv.__file__).parent.rglob("*.py")
    assert not [file for file in files if imports.search(file.read_text(encoding="utf-8"))]
