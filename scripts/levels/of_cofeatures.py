"""The tests of cofeatures and of equilibrium forms, with 150 observations.

Each process has four variables, two cofeature vectors and two common cycles. The relations are
estimated in every sample, with a restricted trend. The first two designs are hard ones: among the
cases a to e of both forms, they are those in which the chi-squared Q1 and J1 reject most often.

For the power, Q1 tests for three vectors, and the other tests are given a first vector whose third
entry is wrong by 0.5.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.special import chdtrc
from study import Design, Study

import cointvar as cv

BETA, BETA1 = np.array([[1.0, -1, 0.5, 0]]).T, np.array([[1.0, 1, 0, 0.5]]).T
BETA2 = np.array([[1.0, 0, -2, -2], [0, 1, 2, -2]]).T / 3
DELTA = BETA2 @ [[-1.0], [0.5]]
OMEGA = 0.7 * np.eye(4) + 0.3
TESTED = {"a": "azv", "b": "zv", "c": "av", "d": "az", "e": "v"}

NOBS, REPLICATIONS = 150, 19


def process(order: int, form: str, case: str) -> cv.Process:
    """A stable mixed form in which two equations lack the regressors of this `case`."""
    rng, tau = np.random.default_rng(0), np.hstack([BETA, BETA1])
    kinds = "azzvvvv" if order == 2 else "aavvvv"
    tested = np.array([kind in TESTED[case] for kind in kinds])
    impact = np.hstack([BETA + DELTA * (order == 2), BETA1, BETA2]).T
    carried = np.zeros((4, len(kinds)))
    carried[:2, : order + 1] = [[1, 1, 0], [0, 0, 1]] if order == 2 else np.eye(2)
    while True:
        mixed = 0.3 * rng.standard_normal(carried.shape)
        mixed[np.ix_([2, 3] if form == "correction" else [0, 1], tested)] = 0
        psi = np.linalg.solve(impact, mixed - carried)
        if order == 2:
            gamma = -psi[:, :1] @ DELTA.T - psi[:, 1:3] @ tau.T
            found = cv.Process.i2(psi[:, :1], BETA, gamma, psi[:, 3:], OMEGA)
        else:
            found = cv.Process.i1(psi[:, :2], tau, psi[:, 2:], OMEGA)
        strong = np.linalg.svd(mixed[:, tested], compute_uv=False)[1] > 0.4
        if strong and np.abs(found.roots[found.roots != 1]).max() < 0.8:
            return found


def both(label: str, test: cv.HypothesisTest) -> dict[str, float]:
    asymptotic = float(chdtrc(test.df, test.statistic))
    return {f"{label}, asymptotic": asymptotic, f"{label}, bootstrap": test.pvalue}


def sample(
    study: str, truth: cv.Process, order: int, form: Any, case: Any, false: bool, seed: int
) -> dict[str, float]:
    model = cv.CVAR(truth.simulate(seed, nobs=NOBS), truth.lags)
    fit = model.fit(1, 1) if order == 2 else model.fit(2)
    more: dict[str, Any] = {"bootstrap": REPLICATIONS, "seed": seed, "n_jobs": 1}
    found = fit.cofeatures(form, case, **more)
    b = BETA2 * 3 if form == "correction" else np.eye(4)[:, :2].copy()
    b[2, 0] += 0.5 * false
    separate = f"b[:, 1] = (1, 0, {b[2, 0]}, *); b[:, 2] = (0, 1, *, {b[3, 1]})"
    zeros = cv.LinearRestriction("alpha" if case == "d" else "short_run", 1, R=b.T)
    stated: Any = "correction" if form == "correction" else "mixed"
    if study == "Cycles, Wald":
        free = found.fit(2, normalize=list(found.fit(2).vectors.index[:2]))
        tests = {
            "Cofeatures, J1": free.wald_test(separate, **more),
            "Equilibrium form, Wald": fit.equilibrium_form(stated).wald_test(zeros, **more),
        }
    elif study == "Cycles, each vector":
        tests = {"Cofeatures, LR of each vector": found.fit(2, separate).lr_test}
    elif study == "Cycles, form":
        tests = {"Equilibrium form, LR": fit.equilibrium_form(stated, zeros, **more).lr_test}
    else:
        known = found.known_test(b[:, 0], 2)
        tests = {
            "Cofeatures, Q1": found.fit(2 - false).joint_test,
            "Cofeatures, Q2": found.span_test(np.column_stack([b, np.eye(4)[:, 3]]), 2),
            **{f"Cofeatures, {name}": test for name, test in known.items()},
        }
    return {k: x for label, test in tests.items() for k, x in both(label, test).items()}


def studies() -> Iterator[Study]:
    slower = dict.fromkeys(["Cycles, Wald", "Cycles, each vector", "Cycles, form"], 200)
    for title, samples in ({"Cofeatures": 400} | slower).items():
        designs = {}
        for kind in ((2, "dynamics", "d"), (2, "correction", "e"), (1, "correction", "b")):
            test = partial(sample, title, process(*kind), *kind)
            designs["I({}) {} {}".format(*kind)] = Design(partial(test, False), partial(test, True))
        yield Study(title, designs, samples)
