"""Granger non-causality in the I(1) model (Boswijk and Doornik 2003, section 4.5).

The causes' lagged differences become z1, so that their coefficients can be restricted. The block
alpha[effects] beta[causes]' of Pi vanishes if, in some basis, the first j vectors of beta are zero
on the causes and the other vectors of alpha are zero on the effects. Each j is a linear hypothesis,
and the null is their union.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cointvar._design.compression import compress
from cointvar._design.regressors import Design
from cointvar._estimation.estimates import Estimates
from cointvar._inference import likelihood_ratio, restriction_tests
from cointvar._inference.bootstrap import Null
from cointvar._inference.likelihood_ratio import Solved
from cointvar._linalg.subspaces import coordinates, flat
from cointvar._restrictions import generic
from cointvar._restrictions.fitted import Fitted
from cointvar._restrictions.hypothesis import Hypothesis
from cointvar._restrictions.layout import Layout
from cointvar._restrictions.space import Space, data_rulers
from cointvar._restrictions.statements import Form, Statement


class Causality(NamedTuple):
    """The Wald statistic, with the number of restrictions and their rank; and the LR test's fit.

    The `others` are the fits on the null's other branches.
    """

    wald: float
    restrictions: int
    rank: int
    best: Solved
    null: Null
    others: list[Solved]


def test(design: Design, r: int, causes: list[int], effects: list[int], seed: int) -> Causality:
    """That the variables numbered `causes` do not help to predict the `effects`."""
    lagged = tuple(c for c in design.z3 if c.variable in causes)
    design = replace(design, z3=tuple(c for c in design.z3 if c.variable not in causes))
    lagged = tuple(c._replace(source=f"{c.name} ") for c in lagged)
    design = replace(design, z1=lagged, rows=design.rows + tuple(c.source for c in lagged))
    layout = Layout.of(design, r, len(lagged))
    index, units = layout.index, np.eye(len(lagged))
    known: list[Form] = [
        {int(k): 1.0, None: -float(x)}
        for k, x in zip(index["beta1"][layout.z1_rows].ravel(), units.ravel(), strict=True)
    ]
    free = Hypothesis(layout, (Statement("", known),))
    generic.require_size(free)

    branches = []
    most = min(len(effects), r)
    for j in range(min(max(0, r - len(causes)), most), most + 1):
        blocks = index["beta"][causes, :j], index["alpha"][effects, j:], index["alpha1"][effects]
        zeros: list[Form] = [{int(k): 1.0} for block in blocks for k in block.ravel()]
        hypothesis = free.adding([Statement("", zeros)])
        branches.append(likelihood_ratio.restricted(design, hypothesis, seed))
    best, *others = sorted(branches, key=lambda solved: solved.statistic)
    null = likelihood_ratio.null_of(best.fitted, [other.fitted.place[0] for other in others])

    fitted = _unrestricted(design, free)
    columns = [
        *range(len(lagged)),
        *(len(lagged) + np.flatnonzero(np.isin(layout.z2_rows, causes))),
    ]
    gaps = fitted.matrices["coefficients"][effects][:, columns].ravel()
    spread = flat(fitted.spread(block=False)["coefficients"][:, effects][:, :, columns])
    moving = spread.any(axis=0)
    statistic, rank = restriction_tests.wald(gaps[moving], spread[:, moving])
    return Causality(statistic, int(moving.sum()), rank, best, null, others)


def _unrestricted(design: Design, free: Hypothesis) -> Fitted:
    layout, data = free.layout, compress(design)
    alpha, beta = data.levels.loadings[0, :, : layout.r], data.levels.vectors[0, :, : layout.r]
    gamma = -coordinates(data.z0[0] - data.z2[0] @ beta @ alpha.T, data.z1[0]).T
    units = np.eye(layout.s)
    x = layout.join(
        alpha=alpha,
        alpha1=gamma,
        beta=layout.spread(beta, layout.z2_rows),
        beta1=layout.spread(units, layout.z1_rows),
    )
    space = Space(free, data_rulers(layout, data))
    return Fitted(
        Estimates(design, alpha, beta, units, gamma), free, None, (space, space.coordinates(x))
    )
