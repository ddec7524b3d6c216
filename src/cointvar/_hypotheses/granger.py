"""Granger non-causality in the I(1) model (Boswijk and Doornik 2003, section 4.5).

The causes' lagged differences become z1, so that their coefficients can be restricted. The block
alpha[effects] beta[causes]' of Pi vanishes if, in some basis, the first j vectors of beta are zero
on the causes and the other vectors of alpha are zero on the effects. Each j is a linear hypothesis,
and the null is their union.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from cointvar._design.compression import compress
from cointvar._design.regressors import Design
from cointvar._display.document import fixed, probability
from cointvar._errors import CointvarError, listing, require_integer
from cointvar._estimation.estimates import Estimates
from cointvar._fitting.solve import Solved, null_of, restricted
from cointvar._hypotheses.comparison import NO_MAXIMUM, collected, details_of
from cointvar._hypotheses.variables import variables
from cointvar._inference import bootstrap_test
from cointvar._inference.bootstrap import Null, Resampling
from cointvar._inference.chi_squared import LR, chi_squared, wald
from cointvar._inference.results import HypothesisTests
from cointvar._linalg.subspaces import coordinates, flat
from cointvar._restrictions import generic
from cointvar._restrictions.fitted import Fitted
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.layout import Layout
from cointvar._restrictions.space import Space, data_rulers
from cointvar._restrictions.statements import Form, Statement


class Causality(NamedTuple):
    """The Wald statistic, the number and rank of its restrictions, and the LR test's fit.

    The `others` are the fits on the null's other branches.
    """

    wald: float
    restrictions: int
    rank: int
    best: Solved
    null: Null
    others: list[Solved]


def rearranged(design: Design, causes: list[int]) -> Design:
    """Move the lagged differences of the `causes` to z1, where restrictions can reach them."""
    lagged = tuple(c._replace(source=f"{c.name} ") for c in design.z3 if c.variable in causes)
    design = replace(design, z3=tuple(c for c in design.z3 if c.variable not in causes))
    return replace(design, z1=lagged, rows=design.rows + tuple(c.source for c in lagged))


def statistics(
    design: Design, r: int, causes: list[int], effects: list[int], seed: int
) -> Causality:
    """Compute the statistics for the null that the `causes` do not help predict the `effects`."""
    design = rearranged(design, causes)
    lagged = design.z1
    layout = Layout.of(design, r, len(lagged))
    index, units = layout.index, np.eye(len(lagged))
    known: list[Form] = [
        {int(k): 1.0, None: -float(x)}
        for k, x in zip(index["beta1"][layout.z1_rows].ravel(), units.ravel(), strict=True)
    ]
    free = Restrictions(layout, (Statement("", known),))
    generic.require_size(free)

    branches = []
    most = min(len(effects), r)
    for j in range(min(max(0, r - len(causes)), most), most + 1):
        blocks = index["beta"][causes, :j], index["alpha"][effects, j:], index["alpha1"][effects]
        zeros: list[Form] = [{int(k): 1.0} for block in blocks for k in block.ravel()]
        hypothesis = free.adding([Statement("", zeros)])
        branches.append(restricted(design, hypothesis, seed))
    best, *others = sorted(branches, key=lambda solved: solved.statistic)
    null = null_of(best.fitted, [other.fitted.place[0] for other in others])

    fitted = _unrestricted(design, free)
    columns = [
        *range(len(lagged)),
        *(len(lagged) + np.flatnonzero(np.isin(layout.z2_rows, causes))),
    ]
    gaps = fitted.matrices["coefficients"][effects][:, columns].ravel()
    spread = flat(fitted.spread(block=False)["coefficients"][:, effects][:, :, columns])
    moving = spread.any(axis=0)
    statistic, rank = wald(gaps[moving], spread[:, moving])
    return Causality(statistic, int(moving.sum()), rank, best, null, others)


def _unrestricted(design: Design, free: Restrictions) -> Fitted:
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


def groups(names: Sequence[str], causes: object, effects: object) -> tuple[list[int], list[int]]:
    """The positions of the causes and of the effects, which by default are all the others."""
    sources = variables(causes, "causes", names)
    rest = [name for i, name in enumerate(names) if i not in sources]
    targets = variables(rest if effects is None else effects, "effects", names)
    if both := [repr(names[i]) for i in sources if i in targets]:
        raise CointvarError(
            f"{listing(both)} cannot be both a cause and an effect. Leave it out of one."
        )
    return sources, targets


def non_causality(names: Sequence[str], sources: list[int], targets: list[int]) -> str:
    """The null hypothesis in words."""
    return (
        f"the past of {listing(names[i] for i in sources)} is absent from the equations of "
        f"{listing(names[i] for i in targets)}"
    )


def oversized(replications: int) -> str:
    """The caution that goes with a chi-squared test of non-causality."""
    remedy = "Rely on the bootstrap" if replications else "Use bootstrap=999"
    return (
        "In samples of the usual size the chi-squared p-value rejects too often. "
        f"{remedy} for a p-value that holds its level."
    )


def granger_test(
    solved: Solved,
    causes: object,
    effects: object,
    replications: int,
    resample: str,
    seed: int,
    n_jobs: int,
) -> HypothesisTests:
    """The Wald and likelihood-ratio tests of non-causality."""
    design, r = solved.fitted.estimates.design, solved.fitted.layout.r
    names = design.spec.variables.names
    if design.order == 2 or solved.fitted.hypothesis.echo:
        raise CointvarError(
            "granger_test needs an I(1) fit without restrictions: use model.fit(r). The test "
            "model.granger_test() needs no ranks, and takes I(2) series with extra_lags=2."
        )
    require_integer("bootstrap (the number of replications)", replications, 0)
    sources, targets = groups(names, causes, effects)
    if not r and design.spec.lags == 1:
        raise CointvarError(
            "With one lag and r = 0 there are no lagged variables to test. Use more lags."
        )

    found = statistics(design, r, sources, targets, require_integer("seed", seed, 0))
    null = non_causality(names, sources, targets)
    status, notes = "established", []
    if 0 < r < len(names):
        status = "established only under a condition (Toda and Phillips 1993)"
        notes.append(
            "The distribution is chi-squared if the effects' rows of alpha, or the causes' rows "
            "of beta, have full row rank. Where both are zero it is not, and the two tests "
            "differ even in large samples (Boswijk and Doornik 2003, section 4.5)."
        )
    best, details = found.best, details_of(solved)
    df = best.fitted.df
    notes += _branches(found)
    cautions = [*notes, oversized(replications)]
    tests = {
        "wald": chi_squared("Wald test", null, found.wald, found.rank, status, details, cautions),
        "lr": chi_squared(LR, null, best.statistic, df, status, details, cautions),
    }
    if 0 < r < min(len(sources), len(targets)):
        reason = "none: with r below the sizes of both groups, the restrictions are singular"
        tests["wald"] = replace(
            tests["wald"], pvalue=np.nan, critical_values={}, distribution=reason
        )
    if not all(each.convergence.converged for each in (best, *found.others)):
        tests["lr"] = replace(
            tests["lr"], pvalue=np.nan, critical_values={}, distribution=NO_MAXIMUM
        )
    elif replications:
        resampling = Resampling(replications, resample, seed, n_jobs)
        plain = replace(tests["lr"], notes=tuple(notes))
        tests["bootstrap"] = bootstrap_test.resampled(plain, found.null, resampling)
    return collected("Granger non-causality", solved, tests)


def _branches(found: Causality) -> Iterator[str]:
    """Caveats that come from the null's being a union of linear hypotheses."""

    def pvalue(solved: Solved) -> float:
        return float(scipy.special.chdtrc(solved.fitted.df, solved.statistic))

    best = found.best
    if not all(solved.convergence.converged for solved in (best, *found.others)):
        yield "A search did not converge, so the LR statistic may be too large."
    if best.fitted.df < found.restrictions:
        yield (
            f"The restricted estimate does not meet that condition: {best.fitted.df} restrictions "
            f"make the {found.restrictions} coefficients zero there. The LR test counts those, and "
            "the Wald test's distribution is in doubt."
        )
    if (rival := max([best, *found.others], key=pvalue)) is not best:
        yield (
            "Other zeros in alpha and beta give non-causality too, with "
            f"LR = {fixed(rival.statistic, 3)}, df = {rival.fitted.df} and the larger p-value "
            f"{probability(pvalue(rival))}. Reject only if that p-value is also significant."
        )
