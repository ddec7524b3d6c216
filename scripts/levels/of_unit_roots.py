"""The unit-root tests, with T = 200, a linear trend, and the default lags or bandwidth.

The errors are independent, an autoregression with the root 0.5, or a moving average with the
coefficient -0.5. For the power, one unit root is replaced by 0.9.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.signal import lfilter
from study import Design, Study

from cointvar import unitroot

LENGTH, REPLICATIONS = 200, 19
# The moving-average and the autoregressive polynomial of the errors.
ERRORS = {"independent": ([1], [1]), "AR 0.5": ([1], [1, -0.5]), "MA -0.5": ([1, -0.5], [1])}
JOINT = {
    "Hasza-Fuller": unitroot.hasza_fuller,
    "Sen-Dickey": unitroot.sen_dickey,
    "Haldrup's Z(F)": unitroot.haldrup_z,
    "Shin-Kim": unitroot.shin_kim,
}


def sample(errors: str, root: float, seed: int) -> dict[str, float]:
    e = lfilter(*ERRORS[errors], np.random.default_rng(seed).standard_normal(LENGTH))
    dx = lfilter([1], [1, -root], e)
    x, found = dx.cumsum(), {}
    for label, count in (("", 0), (", bootstrap", REPLICATIONS)):
        options = {"trend": "ct", "bootstrap": count, "seed": seed}
        found |= {name + label: test(x, **options).pvalue for name, test in JOINT.items()}
        for method in ("adf", "pp"):
            steps = partial(unitroot.dickey_pantula, method=method, **options)
            name = f"Dickey-Pantula by {method.upper()}"
            found[f"{name}, first step{label}"] = steps(x).pvalue
            found[f"{name}, second step{label}"] = steps(dx).second_step.pvalue
    smooth = unitroot.haldrup_z(x, "andrews", "ct", kernel="quadratic_spectral")
    found["Haldrup's Z(F), quadratic spectral kernel, Andrews's rule"] = smooth.pvalue
    return dict(sorted(found.items()))


def studies() -> Iterator[Study]:
    designs = {e: Design(partial(sample, e, 1.0), partial(sample, e, 0.9)) for e in ERRORS}
    yield Study("Unit roots", designs, 200)
