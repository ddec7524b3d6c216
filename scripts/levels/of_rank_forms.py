"""The two-step, wild and recursive forms of the rank tests, on the designs of the restrictions."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from of_restrictions import FIRST_ORDER, REPLICATIONS, SECOND_ORDER, fit_of
from samples import MODELS, TRIPLING, model_of, pairs, ranks_of
from study import Design, Study

import cointvar as cv
from cointvar._estimation.second_order import SecondOrder
from cointvar._inference.bootstrap import Resampling, replicate
from cointvar._rank import distributions, statistics
from cointvar._rank.distributions import Cell


def one_cell(model: cv.CVAR, r: int, s: int, ml: bool, resample: Any, seed: int) -> list[float]:
    """The p-values of one H(r, s) in `rank_test`, which would bootstrap all the others too.

    They are the joint test and that given r, asymptotic and then by the bootstrap, and the
    bootstrap test against r + 1.
    """
    models, s2 = SecondOrder(model._designs.of_order(2), ml, seed), 3 - r - s
    solution = models.solve(r, s, {})
    loss = np.array([solution.statistic / model.nobs])
    observed = statistics.of_second_order(models.data, model.nobs, r, loss)[0]
    null = statistics.second_order_null(models, solution)
    [draws] = replicate([null], Resampling(REPLICATIONS, resample, seed, 1))
    cells = Cell("trace", model.deterministic, s, s2), Cell("given_r", model.deterministic, 0, s2)
    limits = distributions.for_model(models.design.spec, 2, list(cells), 1).of
    found = [float(limits[cell].sf(x)) for cell, x in zip(cells, observed, strict=False)]
    return found + [draws.pvalue(x, j) for j, x in enumerate(observed)]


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
def first_end(design: str) -> object:
    return fit_of(design, None).recursive_ranks(step=1000, n_jobs=1).pvalues.index[0]


def first_window(design: str, true: bool, seed: int) -> dict[str, float]:
    """A window's test is that of `rank_test` on its sample, unless it is concentrated."""
    model, label = (
        model_of(design, seed),
        f"Recursive I({len(ranks_of(design))}) ranks, first window",
    )
    window = cv.CVAR(model.data, *MODELS[design][1:], sample=(None, first_end(design)))
    if design in SECOND_ORDER:
        asymptotic, _, resampled, *_ = one_cell(window, 1, 1, True, "iid", seed)
        return {label: asymptotic, f"{label}, bootstrap of `rank_test`": resampled}
    row = window.rank_test(1, bootstrap=REPLICATIONS, seed=seed, n_jobs=1).table.loc[int(true)]
    paths = model.fit(1).recursive_ranks(step=1000, concentrated=True, n_jobs=1).pvalues
    return {
        label: row.pvalue,
        f"{label}, bootstrap of `rank_test`": row.bootstrap_pvalue,
        f"{label}, concentrated": paths[int(true)].iloc[0],
    }


def studies() -> Iterator[Study]:
    yield Study("Two-step ranks", pairs(partial(second_order, False), SECOND_ORDER), 600)
    names = [*SECOND_ORDER, "US m, p, i" + TRIPLING]
    yield Study("Wild ranks", pairs(partial(second_order, True), names), 600)
    yield Study("Recursive I(1) ranks", pairs(first_window, FIRST_ORDER), 400)
    designs = {x: Design(partial(first_window, x, True)) for x in SECOND_ORDER}
    yield Study("Recursive I(2) ranks", designs, 300)
