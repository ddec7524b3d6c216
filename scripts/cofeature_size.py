"""How often the tests of cofeatures and of adjustment reject a true null at 5%.

Each process has four variables, two cofeature vectors and two common cycles. The relations are
estimated in every sample, with a restricted trend. With --terms, the models have a shift, a broken
trend or an exogenous series.

Run from the repository's root: python scripts/cofeature_size.py
"""

import argparse

import numpy as np
import pandas as pd

import cointvar as cv

BETA, BETA1 = np.array([[1.0, -1, 0.5, 0]]).T, np.array([[1.0, 1, 0, 0.5]]).T
BETA2 = np.array([[1.0, 0, -2, -2], [0, 1, 2, -2]]).T / 3
DELTA = BETA2 @ [[-1.0], [0.5]]
OMEGA = 0.7 * np.eye(4) + 0.3
TESTED = {"a": "azv", "b": "zv", "c": "av", "d": "az", "e": "v"}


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


def pvalues(fit: cv.Fit, form: str, case: str) -> dict[str, float]:
    """Those of every test, each of a true null."""
    found, correction = fit.cofeatures(form, case), form == "correction"
    b = BETA2 * 3 if correction else np.eye(4)[:, :2]
    names, known = list(found.equation_tests.index[:2]), found.known_test(b[:, 0], 2)
    separate = f"b[:, 1] = (1, 0, {b[2, 0]}, *); b[:, 2] = (0, 1, *, {b[3, 1]})"
    # In the correction form b1' alpha = 0 or b1' short_run = 0, and likewise in the mixed form.
    matrix = "alpha" if case == "d" else "short_run"
    zeros = cv.LinearRestriction(matrix, 1, R=b.T)
    tests = {
        "Q2": found.span_test(np.column_stack([b, np.eye(4)[:, 3]]), 2),
        **known,
        "J1": found.fit(2, normalize=names).wald_test(separate),
        "separate": found.fit(2, separate).lr_test,
        "adjustment": fit.equilibrium_form("correction" if correction else "mixed", zeros).lr_test,
    }
    return {"Q1": found.rank_test().table.pvalue[2]} | {k: t.pvalue for k, t in tests.items()}


def terms(kind: str, order: int, rows: int, rng: np.random.Generator) -> dict[str, object]:
    """Further arguments of the model. The process needs none of them."""
    if kind == "partial":
        walk = rng.standard_normal(rows).cumsum()
        return {"exogenous": walk.cumsum() if order == 2 else walk}
    return {
        "": {},
        "shift": {"deterministic": "restricted_constant", "shifts": rows // 2},
        "break": {"seasonal": 4, "trend_breaks": rows // 2},
    }[kind]


def sizes(order: int, form: str, case: str, kind: str, nobs: int, samples: int) -> pd.Series:
    """The rejection rates, in percent."""
    truth, rows = process(order, form, case), []
    rng = np.random.default_rng([order, len(form), ord(case), nobs, *kind.encode()])
    for _ in range(samples):
        data = truth.simulate(rng, nobs=nobs)
        model = cv.CVAR(data, truth.lags, **terms(kind, order, len(data), rng))
        rows.append(pvalues(model.fit(1, 1) if order == 2 else model.fit(2), form, case))
    return 100 * (pd.DataFrame(rows) <= 0.05).mean()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=400)
    parser.add_argument("--nobs", type=int, nargs="+", default=[150, 1000])
    parser.add_argument("--terms", action="store_true")
    arguments = parser.parse_args()
    designs = [
        (order, form, case, "")
        for order, cases in ((2, "abcde"), (1, "ab"))
        for form in ("correction", "dynamics")
        for case in cases
    ]
    if arguments.terms:
        kinds = ("shift", "break", "partial")
        designs = [(order, "dynamics", "a", kind) for order in (2, 1) for kind in kinds]
    for nobs in arguments.nobs:
        table = pd.DataFrame({key: sizes(*key, nobs, arguments.samples) for key in designs}).T
        print(f"T = {nobs}", table.round(1).to_string(), sep="\n")
        print(table.agg(["mean", "min", "max"]).round(1).to_string(), flush=True)


if __name__ == "__main__":
    main()
