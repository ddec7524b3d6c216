"""The unit-root tests, with T = 200, a linear trend, and the default lags or bandwidth.

The errors are independent, an autoregression with the root 0.5, or a moving average with the
coefficient -0.5, which is also tested with a constant alone. For the
power, one unit root is replaced by 0.9.

Checking a user's input takes longer than a test, so the samples go straight to the routine that
all the tests share. `agree` compares that route with the public one in the first sample.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from study import Design, Study

from cointvar import unitroot
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.series import Series, Settings, run
from cointvar._unitroot.sieve import Sieve
from cointvar._unitroot.trends import Trend, differenced

LENGTH, REPLICATIONS = 200, 19
# The moving-average and the autoregressive polynomial of the errors.
ERRORS = {"independent": ([1], [1]), "AR 0.5": ([1], [1, -0.5]), "MA -0.5": ([1, -0.5], [1])}
METHODS = {"adf": "dickey_fuller", "pp": "phillips_perron"}
JOINT = {
    "Hasza-Fuller": "hasza_fuller",
    "Sen-Dickey": "sen_dickey",
    "Haldrup's Z(F)": "haldrup_z",
    "Shin-Kim": "shin_kim",
}
SMOOTH = {"bandwidth": "andrews", "kernel": "quadratic_spectral"}


def both(name: str, cell: Cell, x: np.ndarray, seed: int, **options: object) -> dict[str, float]:
    """The p-values of a test without and with the bootstrap."""
    series = Series("x", x / np.abs(x).max(), pd.RangeIndex(len(x)))
    return {
        name + label: run(cell, series, Settings(sieve=Sieve(count, seed), **options), {})["pvalue"]
        for label, count in (("", 0), (", bootstrap", REPLICATIONS))
    }


def agree(found: dict[str, float], public: dict[str, partial]) -> None:
    for name, test in public.items():
        pvalues = [test(bootstrap=count).pvalue for count in (0, REPLICATIONS)]
        np.testing.assert_allclose([found[name], found[f"{name}, bootstrap"]], pvalues, 1e-5)


def sample(errors: str, trend: Trend, root: float, seed: int) -> dict[str, float]:
    e = lfilter(*ERRORS[errors], np.random.default_rng(seed).standard_normal(LENGTH))
    dx = lfilter([1], [1, -root], e)
    x, found, public = dx.cumsum(), {}, {}
    for name, statistic in JOINT.items():
        found |= both(name, Cell(statistic, trend), x, seed)
        public[name] = partial(getattr(unitroot, statistic), x, trend=trend)
    for method, statistic in METHODS.items():
        first, second = (
            f"Dickey-Pantula by {method.upper()}, {n} step" for n in ("first", "second")
        )
        found |= both(first, Cell(statistic, differenced(trend)), np.diff(x), seed)
        found |= both(second, Cell(statistic, trend), dx, seed)
        steps = partial(unitroot.dickey_pantula, trend=trend, method=method)
        public[first] = partial(steps, x)
        public[second] = partial(lambda steps, **given: steps(dx, **given).second_step, steps)
    name = "Haldrup's Z(F), quadratic spectral kernel, Andrews's rule"
    found |= both(name, Cell("haldrup_z", trend), x, seed, **SMOOTH)
    if not seed:
        agree(found, public | {name: partial(unitroot.haldrup_z, x, trend=trend, **SMOOTH)})
    return dict(sorted(found.items()))


def studies() -> Iterator[Study]:
    cases: dict[str, tuple[str, Trend]] = {name: (name, "ct") for name in ERRORS}
    cases["MA -0.5, no trend"] = "MA -0.5", "c"
    designs = {
        k: Design(*(partial(sample, *x, root) for root in (1.0, 0.9))) for k, x in cases.items()
    }
    yield Study("Unit roots", designs, 4000)
