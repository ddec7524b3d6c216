"""The tests for a break and the recursive tests, forward and with a window at every fourth date.

In each design the first variable adjusts to the second, with two lags in the model:

    slow      5 variables, two such relations, alpha = -0.2, T = 100, a restricted trend
    short     4 variables, alpha = -0.4, T = 55, a restricted constant
    I(2)      3 variables, of which the second is I(2), alpha = -0.4, T = 120, a restricted trend
    halved    3 variables, alpha = -0.4, T = 120, a constant; the errors halve in size half-way
    inert     3 variables, alpha = -0.15, T = 80, a restricted constant; each change in a variable
              carries on half of the one before

For the power, something changes half-way through the sample. For the tests of beta, the first
relation's slope goes from 1 to 2. For that of the adjustment, its alpha goes to -1, and for the
eigenvalues it comes from -1. For the likelihood and the predictions, the errors grow by half; since
these two test the variances too, they have no design "halved".
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import lfilter
from study import Design, Study

import cointvar as cv

REPLICATIONS, STEP = 19, 4
CHANGES = {
    "beta": ("Break in beta", "Recursive beta", "Recursive known beta"),
    "stronger": ("Break in the adjustment",),
    "weaker": ("Recursive eigenvalues",),
    "omega": ("Recursive likelihood", "Recursive prediction"),
}


class Truth(NamedTuple):
    p: int
    ranks: tuple[int, ...]
    alpha: float
    nobs: int
    deterministic: Any
    later_errors: float = 1.0
    inertia: float = 0.0

    def fit(self, change: str, seed: int) -> cv.Fit:
        rows, half = self.nobs + 2, self.nobs // 2 + 2
        errors = np.random.default_rng([seed, self.p]).standard_normal((rows, self.p))
        errors[half:] *= 1.5 if change == "omega" else self.later_errors
        x = lfilter([1.0], [1.0, -self.inertia], errors, axis=0).cumsum(axis=0)
        if len(self.ranks) == 2:
            x[:, 1] = x[:, 1].cumsum()
        for t, j in np.ndindex(rows, self.ranks[0]):
            fast = not j and change == ("stronger" if t >= half else "weaker")
            alpha, beta = (
                -1.0 if fast else self.alpha,
                1 + (change == "beta" and t >= half and not j),
            )
            if t:
                own, other = x[t - 1, 2 * j : 2 * j + 2]
                carried = self.inertia * (own - (x[t - 2, 2 * j] if t > 1 else 0.0))
                x[t, 2 * j] = own + alpha * (own - beta * other) + carried + errors[t, 2 * j]
        return cv.CVAR(x, 2, self.deterministic).fit(*self.ranks)


def pvalues(truth: Truth, change: str, seed: int) -> dict[str, float]:
    fit = truth.fit(change, seed)
    more: dict[str, Any] = {"bootstrap": REPLICATIONS, "seed": seed, "n_jobs": 1}
    found = {}
    if change in ("", "stronger"):
        adjustment = fit.break_test(**more)
        found["Break in the adjustment, asymptotic"] = adjustment.asymptotic_pvalue
        found["Break in the adjustment, wild bootstrap"] = adjustment.pvalue
    if change in ("", "beta"):
        found["Break in beta, wild bootstrap"] = fit.break_test("beta", **more).pvalue
    if change == "stronger":
        return found
    for row in fit.recursive_tests(step=STEP, **more).table.itertuples():
        of_errors = row.test in ("likelihood", "prediction")
        if not (row.test[-1].isdigit() or (of_errors and truth.later_errors != 1)):
            name = f"Recursive {row.test.replace('_', ' ')}{', concentrated' * row.concentrated}"
            found[f"{name}, {'wild ' * (not of_errors)}bootstrap"] = row.pvalue
    return found


def under_changes(truth: Truth, seed: int) -> dict[str, float]:
    return {
        label: pvalue
        for change, tests in CHANGES.items()
        for label, pvalue in pvalues(truth, change, seed).items()
        if label.startswith(tests)
    }


def studies() -> Iterator[Study]:
    truths = {
        "slow": Truth(5, (2,), -0.2, 100, "restricted_trend"),
        "short": Truth(4, (1,), -0.4, 55, "restricted_constant"),
        "I(2)": Truth(3, (1, 1), -0.4, 120, "restricted_trend"),
        "halved": Truth(3, (1,), -0.4, 120, "constant", 0.5),
        "inert": Truth(3, (1,), -0.15, 80, "restricted_constant", inertia=0.5),
    }
    designs = {
        name: Design(partial(pvalues, truth, ""), partial(under_changes, truth))
        for name, truth in truths.items()
    }
    yield Study("Stability", designs, 1000)
