"""The tests of the residuals. Samples come from models fitted to the bundled data.

Errors are normal, except in two designs of the US y, c, i model: with errors that halve in size at
mid-sample, and with Student's t(5) errors. Only the tests whose null is true there are reported.
For the power, the errors have a correlation of 0.3 at lag 4, are t(5), or are ARCH(1) with the
coefficient 0.4, as suits the test. The tests by equation take each equation in turn.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from of_ranks import MACRO, REAL, REPLICATIONS
from study import Design, Study

import cointvar as cv

NEVER_SHUFFLED = "ARCH without the first dates"
# For each kind of misspecification, the labels of its tests.
LABELS = {
    "autocorrelation": {
        "autocorrelation": "Autocorrelation, F",
        "lm": "Autocorrelation, LM",
        "portmanteau": "Portmanteau",
        "portmanteau_adjusted": "Adjusted portmanteau",
    },
    "normality": {"normality": "Doornik-Hansen", "jarque_bera": "Jarque-Bera"},
    "arch": {"arch": "ARCH", "arch_lm": NEVER_SHUFFLED},
}
BOOTSTRAPS = {"autocorrelation": "wild bootstrap", "normality": "bootstrap", "arch": "shuffled"}
ALTERNATIVES = {"autocorrelation": "correlated", "normality": "heavy", "arch": "arch"}


def errors(truth: cv.Fit, kind: str, seed: int) -> np.ndarray:
    rng, size = np.random.default_rng(seed), truth.resid.shape
    draws = rng.standard_t(5, size) * np.sqrt(3 / 5) if kind == "heavy" else rng.normal(size=size)
    if kind == "halved":
        draws[len(draws) // 2 :] /= 2
    for t in range(4, len(draws)) if kind == "correlated" else ():
        draws[t] += 0.3 * draws[t - 4]
    for t in range(1, len(draws)) if kind == "arch" else ():
        draws[t] *= np.sqrt(0.6 + 0.4 * draws[t - 1] ** 2)
    return draws @ np.linalg.cholesky(truth.omega).T


def pvalues(truth: cv.Fit, terms: dict, kind: str, names: list[str], seed: int) -> dict[str, float]:
    data = truth.simulate(shocks=errors(truth, kind, seed))
    fit = cv.CVAR(data, **terms).fit(truth.r, truth.s)
    row, shuffles, count = {}, *(REPLICATIONS * x for x in ("arch" in names, names != ["arch"]))
    plain = fit.diagnostics(shuffles=0)
    resampled = fit.diagnostics(shuffles=shuffles, bootstrap=count, seed=seed)
    for name in names:
        first, second = (of_kind(found, name, seed % data.shape[1]) for found in (plain, resampled))
        for label in first:
            row[label + ", chi-squared" * (name == "arch")] = first[label]
            if label != NEVER_SHUFFLED:
                row[f"{label}, {BOOTSTRAPS[name]}"] = second[label]
    return row


def of_kind(found: cv.Diagnostics, name: str, equation: int) -> dict[str, float]:
    tests, own = found.tests, found.by_equation.iloc[equation]
    row = {}
    for key, label in LABELS[name].items():
        row[label] = tests[key].pvalue
        if f"{key}_pvalue" in own:
            row[f"{label}, by equation"] = own[f"{key}_pvalue"]
    if name == "normality":
        row["Any large residual"] = float(
            np.abs(found.std_resid.to_numpy()).max() <= found.threshold
        )
    return row


def powers(truth: cv.Fit, terms: dict, seed: int) -> dict[str, float]:
    rows = (pvalues(truth, terms, kind, [name], seed) for name, kind in ALTERNATIVES.items())
    return {label: pvalue for row in rows for label, pvalue in row.items()}


def studies() -> Iterator[Study]:
    designs, real = {}, MACRO(vars=REAL)
    denmark = cv.datasets.load("denmark").drop(columns="lpy")
    for name, data, terms, ranks in (
        ("US y, c, i", real, {}, (1,)),
        ("US m, p, i, I(2)", cv.datasets.load("us_money")[["m", "p", "i"]], {}, (1, 0)),
        ("`denmark`", denmark, {"deterministic": "restricted_constant", "seasonal": True}, (1,)),
    ):
        truth = cv.CVAR(data, **terms).fit(*ranks)
        true = partial(pvalues, truth, terms, "normal", list(LABELS))
        designs[name] = Design(true, partial(powers, truth, terms))
    sample = partial(pvalues, cv.CVAR(real).fit(1), {})
    designs["halved errors"] = Design(partial(sample, "halved", ["autocorrelation"]))
    designs["t(5) errors"] = Design(partial(sample, "heavy", ["arch"]))
    yield Study("Diagnostics", designs, 1000)
