"""Samples from the fits of the restrictions' designs, which several subjects share.

In a design with "errors tripling", their standard deviations triple in the last quarter of the
sample.
"""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from of_restrictions import FIRST_ORDER, SECOND_ORDER, fit_of
from study import Design

import cointvar as cv

MODELS = FIRST_ORDER | SECOND_ORDER
TRIPLING = ", errors tripling"


def shocks(design: str, omega: object, nobs: int, seed: int) -> np.ndarray:
    root = np.linalg.cholesky(np.asarray(omega))
    errors = np.random.default_rng(seed).standard_normal((nobs, len(root))) @ root.T
    errors[3 * nobs // 4 :] *= 3 if design.endswith(TRIPLING) else 1
    return errors


def model_of(design: str, seed: int, text: str | None = None) -> cv.CVAR:
    """A sample from the fit to the design's data, under any restrictions in `text`."""
    name = design.removesuffix(TRIPLING)
    truth = fit_of(name, text)
    data = truth.simulate(shocks=shocks(design, truth.omega, truth.nobs, seed))
    return cv.CVAR(data, *MODELS[name][1:])


def ranks_of(design: str) -> tuple[int, ...]:
    return (1,) if design in FIRST_ORDER else (1, 1)


def pairs(sample: Callable[..., dict[str, float]], names: Iterable[str]) -> dict[str, Design]:
    return {x: Design(partial(sample, x, True), partial(sample, x, False)) for x in names}


def covered(ratios: object) -> float:
    ratios = np.asarray(ratios)
    return float((np.abs(ratios[np.isfinite(ratios)]) < 1.96).mean())
