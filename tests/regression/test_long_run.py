"""The kernels and bandwidth rules agree with arch, which the package itself never imports."""

import re
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from arch.covariance.kernel import Bartlett, Parzen, QuadraticSpectral
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import cointvar as cv
from cointvar._regression import long_run
from cointvar._unitroot.kernels import Smoothing

KERNELS = {"bartlett": Bartlett, "parzen": Parzen, "quadratic_spectral": QuadraticSpectral}


def series(length, root):
    e = np.random.default_rng(length).standard_normal((length, 3))
    e[1:, 1] += 0.7 * e[:-1, 0]
    return lfilter([1], [1, -root], e, axis=0) * [1, 10, 0.1]


def assert_same(ours, theirs):
    assert_allclose(ours.sigma, theirs.short_run, rtol=1e-9)
    assert_allclose(ours.delta, theirs.one_sided, rtol=1e-9)
    assert_allclose(ours.omega, theirs.long_run, rtol=1e-9)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("bandwidth", [0, 1, 6, 30])
def test_the_kernels_are_archs(kernel, bandwidth):
    w, smoothing = series(60, 0.5), Smoothing(kernel, bandwidth)
    # For the kernel that has no last lag, the bandwidth of arch is H + 1.
    theirs = KERNELS[kernel](w, bandwidth + (kernel == "quadratic_spectral"), center=False).cov
    assert_same(long_run.covariances(w, smoothing), theirs)
    assert_allclose(smoothing.variance(w.T), theirs.long_run.diagonal(), rtol=1e-9)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("rule", ["andrews", "newey_west"])
def test_the_bandwidths_are_archs(kernel, rule):
    options = {"center": False, "bandwidth_method": rule.replace("_", "-")}
    for length, root in product([20, 100, 700], [-0.9, 0, 0.6, 1.02]):
        w = series(length, root).T
        theirs = np.array([KERNELS[kernel](x[:, None], **options).bandwidth for x in w])
        if kernel == "quadratic_spectral":
            theirs = np.maximum(theirs - 1, 0)
        assert_allclose(Smoothing(kernel, rule).width(w), theirs, rtol=1e-9)


def test_the_widest_chosen_bandwidth_is_used_without_rounding():
    w = series(150, 0.6)
    width = max(Bartlett(x[:, None], center=False).bandwidth for x in w.T)
    assert width % 1
    assert_same(
        long_run.covariances(w, Smoothing("bartlett", "newey_west")),
        Bartlett(w, width, center=False).cov,
    )


def test_the_package_imports_neither_arch_nor_statsmodels():
    imports = re.compile(r"^\s*(from|import) (arch|statsmodels)\b", re.M)
    assert imports.search(Path(__file__).read_text(encoding="utf-8"))
    files = Path(cv.__file__).parent.rglob("*.py")
    assert not [file for file in files if imports.search(file.read_text(encoding="utf-8"))]
