"""The two-step, wild and recursive forms of the rank tests, on the designs of the restrictions."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from of_restrictions import FIRST_ORDER, REPLICATIONS, SECOND_ORDER, fit_of
from samples import MODELS, TRIPLING, model_of, pairs
from study import Study

import cointvar as cv
from cointvar._estimation.search import THOROUGH
from cointvar._estimation.second_order import SecondOrder
from cointvar._fitting.solve import unrestricted
from cointvar._inference import searching
from cointvar._inference.bootstrap import Null, Resampling, replicate
from cointvar._inference.distribution import Distribution
from cointvar._rank import distributions, double_bootstrap, statistics
from cointvar._rank.distributions import Cell
from cointvar._restrictions.layout import Layout
from cointvar._stability.windows import windows

# The double bootstrap estimates a mean and a slope from its replications, and so has more.
DOUBLE = 59


@cache
def limits(r: int, s: int) -> list[Distribution]:
    """The distributions of the joint test and of that given r, which the I(2) designs share."""
    spec, s2 = fit_of(next(iter(SECOND_ORDER)), None)._solved.fitted.spec, 3 - r - s
    cells = [Cell("trace", spec.deterministic, s, s2), Cell("given_r", spec.deterministic, 0, s2)]
    found = distributions.for_model(spec, 2, cells, 1).of
    return [found[cell] for cell in cells]


def asymptotic(r: int, s: int, observed: np.ndarray) -> list[float]:
    return [float(limit.sf(x)) for limit, x in zip(limits(r, s), observed, strict=False)]


def tested(
    model: cv.CVAR, r: int, s: int, ml: bool, seed: int, compiled: bool
) -> tuple[np.ndarray, Null]:
    """The three statistics of one H(r, s), and its null model."""
    models = SecondOrder(model._designs.of_order(2), ml, seed)
    solution = searching.run(lambda engine: models.solve(r, s, {}, engine.minimise), compiled)
    loss = np.array([solution.statistic / model.nobs])
    observed = statistics.of_second_order(models.data, model.nobs, r, loss)[0]
    return observed, statistics.second_order_null(models, solution)


def one_cell(
    model: cv.CVAR, r: int, s: int, ml: bool, resample: Any, seed: int, compiled: bool = False
) -> list[float]:
    """The p-values of one H(r, s) in `rank_test`, which would bootstrap all the others too.

    They are the joint test and that given r, asymptotic and then by the bootstrap, and the
    bootstrap test against r + 1.
    """
    observed, null = tested(model, r, s, ml, seed, compiled)
    [draws] = replicate([null], Resampling(REPLICATIONS, resample, seed, 1))
    return asymptotic(r, s, observed) + [draws.pvalue(x, j) for j, x in enumerate(observed)]


def doubled(model: cv.CVAR, true: bool, seed: int) -> list[float]:
    """The double bootstrap's joint test, that of s given r, and that against r + 1."""

    def cell(r: int, s: int) -> list[float]:
        observed, null = tested(model, r, s, True, seed, compiled=True)
        resampling = Resampling(DOUBLE, "iid", seed, 1)
        [draws] = double_bootstrap.replicate([null], observed[None], resampling)
        return [draws.pvalue(x, j) for j, x in enumerate(observed)]

    if true:
        return cell(1, 1)
    joint = cell(0, 2)
    return [joint[0], cell(1, 0)[1], joint[2]]


def second_order(wild: bool, design: str, true: bool, seed: int) -> dict[str, float]:
    cell = partial(one_cell, model_of(design, seed), ml=wild, resample="wild" if wild else "iid")
    joint = cell(1, 1, seed=seed) if true else cell(0, 2, seed=seed)
    given = joint if true else cell(1, 0, seed=seed)
    found, kind = {}, "wild bootstrap" if wild else "two-step, bootstrap"
    for label, pvalues in (("I(2) joint", joint[::2]), ("I(2) s given r", given[1::2])):
        if not wild:
            found[f"{label}, two-step, asymptotic"] = pvalues[0]
        found[f"{label}, {kind}"] = pvalues[1]
    return found | {f"I(2) r against r + 1, {kind}": joint[4]}


@cache
def shortest(design: str, direction: Any) -> tuple[tuple[object, object], int]:
    """The sample and the size of the first window."""
    method = "two_step" if design in SECOND_ORDER else None
    sizes = fit_of(design, None).recursive_ranks(direction, step=1000, method=method).nobs
    date = sizes.idxmin()
    return (None, date) if direction == "forward" else (date, None), int(sizes.min())


def concentrated(
    model: cv.CVAR, backward: bool, size: int, r: int, s: int, seed: int
) -> list[float]:
    """The two p-values of one H(r, s) in `recursive_ranks`, which would search the others too."""
    design, rng = model._designs.of_order(2), np.random.default_rng(seed)
    data = windows(design, backward, np.array([size]), concentrated=True).data
    search = partial(unrestricted, Layout.of(design, r, s), data, THOROUGH, rng)
    found = searching.run(lambda engine: search(engine.minimise), compiled=True)
    loss = np.where(found.converged, found.value, np.nan)
    return asymptotic(r, s, statistics.of_second_order(data, size, r, loss)[0])


def first_window(direction: Any, design: str, true: bool, seed: int) -> dict[str, float]:
    """A window's test is that of `rank_test` on its sample, unless it is concentrated."""
    model, (sample, size) = model_of(design, seed), shortest(design, direction)
    window = cv.CVAR(model.data, *MODELS[design][1:], sample=sample)

    def rows(test: str, *pvalues: float) -> dict[str, float]:
        label = f"Recursive {test}, first {direction} window"
        kinds = "", ", single bootstrap", ", concentrated"
        return {label + kind: x for kind, x in zip(kinds, pvalues, strict=True)}

    if design in FIRST_ORDER:
        row = window.rank_test(1, bootstrap=REPLICATIONS, seed=seed, n_jobs=1).table.loc[int(true)]
        paths = model.fit(1).recursive_ranks(direction, step=1000, concentrated=True, n_jobs=1)
        pvalue = paths.pvalues.loc[paths.nobs.idxmin(), int(true)]
        return rows("I(1) ranks", row.pvalue, row.bootstrap_pvalue, pvalue)

    def cell(r: int, s: int) -> list[float]:
        own = one_cell(window, r, s, True, "iid", seed, compiled=True)[:4]
        return own + concentrated(model, direction == "backward", size, r, s, seed)

    joint = cell(1, 1) if true else cell(0, 2)
    given = joint if true else cell(1, 0)
    return rows("I(2) joint", *joint[::2]) | rows("I(2) s given r", *given[1::2])


def first_window_doubled(direction: Any, design: str, true: bool, seed: int) -> dict[str, float]:
    sample = shortest(design, direction)[0]
    window = cv.CVAR(model_of(design, seed).data, *MODELS[design][1:], sample=sample)
    if design in FIRST_ORDER:
        ranks = window.rank_test(1, bootstrap=DOUBLE, double=True, seed=seed, n_jobs=1)
        found = {"I(1) ranks": ranks.table.bootstrap_pvalue[int(true)]}
    else:
        joint, given, _ = doubled(window, true, seed)
        found = {"I(2) joint": joint, "I(2) s given r": given}
    return {
        f"Recursive {k}, first {direction} window, double bootstrap": x for k, x in found.items()
    }


def studies() -> Iterator[Study]:
    yield Study("Two-step ranks", pairs(partial(second_order, False), SECOND_ORDER), 600)
    names = [*SECOND_ORDER, "US m, p, i" + TRIPLING]
    yield Study("Wild ranks", pairs(partial(second_order, True), names), 600)
    for order, designs, samples in ((1, FIRST_ORDER, 1000), (2, SECOND_ORDER, 600)):
        for direction in ("forward", "backward"):
            sample = partial(first_window, direction)
            yield Study(f"Recursive I({order}) ranks, {direction}", pairs(sample, designs), samples)
            sample, count = partial(first_window_doubled, direction), 1000 if order == 1 else 2400
            yield Study(f"Doubled I({order}) ranks, {direction}", pairs(sample, designs), count)
