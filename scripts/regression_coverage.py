"""How often the cointegrating regressions' 95% intervals cover the true coefficients.

Run from the repository's root: python scripts/regression_coverage.py
"""

import argparse
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.signal import lfilter

from cointvar import regression
from cointvar._linalg.arrays import Array

# The errors' correlation with the regressors' shocks, and their autoregressive root.
DESIGNS = {"exogenous": (0.0, 0.0), "endogenous": (0.8, 0.0), "endogenous, AR 0.5": (0.6, 0.5)}
ASSUMED = {"assume_cointegration": True}


def shocks(rng: np.random.Generator, length: int, design: str) -> tuple[Array, ...]:
    """The errors u, an exogenous I(0) series, an I(1) series and an I(2) series."""
    tie, root = DESIGNS[design]
    own, e0, e1, e2 = rng.standard_normal((4, length))
    u = lfilter([1], [1, -root], np.sqrt(1 - tie**2) * own + tie * (e1 + e2) / np.sqrt(2))
    d1, d2 = lfilter([1], [1, -root], [e1, e2])
    return u, lfilter([1], [1, -0.5], e0), d1.cumsum(), d2.cumsum().cumsum()


def t_ratios(result: regression.Regression, truth: dict[str, float]) -> dict[str, float]:
    errors = result.std_errors
    return {name: (result.params[name] - value) / errors[name] for name, value in truth.items()}


def known_orders(
    estimator: Callable[..., regression.Regression], polynomial: bool, *series: Array
) -> dict[str, float]:
    u, _, x1, x2 = series
    y = 1 + x1 + x2 + polynomial * np.diff(x2, prepend=0) + u
    result = estimator(y, {"x1": x1}, {"x2": x2}, polynomial=polynomial, **ASSUMED)
    return t_ratios(result, {"x1": 1, "x2": 1} | ({"d.x2": 1} if polynomial else {}))


def triangular(*series: Array) -> dict[str, float]:
    u, _, walk, x2 = series
    x1 = 0.5 * x2 + walk
    x0 = x1 + x2 + np.diff(x2, prepend=0) + u
    system = regression.triangular_system({"x0": x0}, {"x1": x1}, {"x2": x2}, **ASSUMED).equations
    a4 = t_ratios(system["d.x1"], {"d.x2": 0.5})["d.x2"]
    return t_ratios(system["x0"], {"x1": 1, "x2": 1, "d.x2": 1}) | {"A4": a4}


def unknown_orders(mixed: bool, *series: Array) -> dict[str, float]:
    """If `mixed`, all three regressors are I(2), and they cointegrate."""
    u, x0, x1, x2 = series
    x = {"x0": x0 + mixed * (x1 + x2), "x1": x1 + mixed * x2, "x2": x2}
    return t_ratios(regression.rbfm_ols(sum(x.values()) + u, x, **ASSUMED), dict.fromkeys(x, 1))


ESTIMATORS: dict[str, Callable[..., dict[str, float]]] = {
    "dols": partial(known_orders, regression.dols, False),
    "dols, polynomial": partial(known_orders, regression.dols, True),
    "dols, not prewhitened": partial(
        known_orders, partial(regression.dols, prewhiten=False), False
    ),
    "triangular_system": triangular,
    "ccr": partial(known_orders, regression.ccr, False),
    "ccr, polynomial": partial(known_orders, regression.ccr, True),
    "rbfm_ols": partial(unknown_orders, False),
    "rbfm_ols, cointegrated x": partial(unknown_orders, True),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="the start of the estimators' names")
    parser.add_argument("--lengths", type=int, nargs="+", default=[200, 1000])
    parser.add_argument("--draws", type=int, default=600)
    arguments = parser.parse_args()
    for name in (name for name in ESTIMATORS if name.startswith(arguments.only)):
        for length in arguments.lengths:
            for number, design in enumerate(DESIGNS):
                rng = np.random.default_rng([number, length])
                rows = [
                    ESTIMATORS[name](*shocks(rng, length, design)) for _ in range(arguments.draws)
                ]
                shares = (
                    f"{key} {100 * np.mean([abs(row[key]) < 1.96 for row in rows]):5.1f}"
                    for key in rows[0]
                )
                print(f"{name:26}T = {length:<6}{design:20}{'   '.join(shares)}", flush=True)


if __name__ == "__main__":
    main()
