"""The rank statistics and beta in each window."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cointvar._analysis.windows import Windows
from cointvar._design import regressors, terms
from cointvar._estimation import newton, search
from cointvar._estimation.profile import whiten
from cointvar._estimation.second_order import hypotheses, needs_search
from cointvar._estimation.two_step import TwoStep
from cointvar._inference import likelihood_ratio, rank_test
from cointvar._inference.likelihood_ratio import Solved
from cointvar._inference.rank_test import Outcome, Request
from cointvar._linalg.arrays import Array, Flags
from cointvar._restrictions import closed_form, maximum
from cointvar._restrictions.fitted import Fitted
from cointvar._restrictions.layout import Layout


class RankPaths(NamedTuple):
    """Arrays of (windows, hypotheses), NaN where unknown, and the tests of the `whole` sample."""

    statistics: Array
    critical_values: Array
    pvalues: Array
    whole: Outcome


def ranks(windows: Windows, request: Request) -> RankPaths:
    """The trace tests of the design's order.

    A window with all the model's terms gets the whole sample's law, and one without any shift or
    break gets the law of the model without them. The others get none.
    """
    design, spec = windows.design, windows.design.spec
    statistics = windows.sizes[:, None] * _losses(windows, request)
    points, pvalues = np.full((2, *statistics.shape), np.nan)
    names = [name for name, _, _ in terms.breaks(spec, np.arange(0))]
    breaks = np.array([column.source in names for column in design.columns])
    absent = windows.absent & (breaks | (np.arange(len(breaks)) >= len(design.z3)))

    # Only the laws are wanted, and two steps get them without a search.
    test = rank_test.first_order if design.order == 1 else rank_test.second_order
    whole = test(design, replace(request, method="two_step"))
    served = [(~absent.any(axis=1), whole)]
    if names and (unbroken := (absent == breaks).all(axis=1)).any():
        plain = regressors.build(replace(spec, shifts=(), trend_breaks=()), design.order)
        served.append((unbroken, test(plain, whole.request)))
    for where, outcome in served:
        points[where] = outcome.trace.critical_values(request.level)
        for j, law in enumerate(outcome.trace.laws):
            pvalues[where, j] = law.sf(statistics[where, j]) if law else np.nan
    return RankPaths(statistics, points, pvalues, whole)


def _losses(windows: Windows, request: Request) -> Array:
    design, data = windows.design, windows.data
    if design.order == 1:
        return np.stack([data.levels.loss(r) for r in range(data.p)], axis=1)
    if request.method == "two_step":
        steps = [TwoStep(data, whiten(data), r) for r in range(data.p)]
        return np.stack([steps[r].loss(s) for r, s in hypotheses(data.p)], axis=1)
    rng = np.random.default_rng(request.resampling.seed)
    maxima = [
        likelihood_ratio.unrestricted(
            Layout.of(design, r, s), data, search.LIGHT, rng, newton.minimise
        )
        for r, s in hypotheses(data.p)
    ]
    return np.stack([np.where(m.converged, m.value, np.nan) for m in maxima], axis=1)


def searches(solved: Solved) -> bool:
    """Whether the fit's beta takes a search, in a window or in any other sample."""
    fitted, layout = solved.fitted, solved.fitted.layout
    if fitted.hypothesis:
        return closed_form.recognise(fitted.place[0]) is None
    return (
        layout.order == 2
        and solved.method != "two_step"
        and needs_search(layout.p, layout.r, layout.s)
    )


def betas(windows: Windows, solved: Solved) -> tuple[Array, Flags]:
    """Each window's beta (n, q, r), normalised as the fit's is, and whether it was found."""
    fitted, data = solved.fitted, windows.data
    layout, rng = fitted.layout, np.random.default_rng(solved.seed)
    # The first of two steps is the I(1) model.
    free = likelihood_ratio.unrestricted(
        replace(layout, order=1) if solved.method == "two_step" else layout,
        data,
        search.LIGHT,
        rng,
        newton.minimise,
        fitted.x[layout.tau[layout.z1_rows]],
    )
    if fitted.hypothesis:
        space, theta = fitted.place
        found = maximum.maximise(space, data, free.tau, maximum.LIGHT, rng, theta)
        points, converged = space.point(found.point), found.converged
    else:
        points, converged = layout.join(beta=free.tau[:, :, : layout.r]), free.converged
    found_betas = np.full((len(points), *layout.index["beta"].shape), np.nan)
    for i in np.flatnonzero(converged):
        found_betas[i] = fitted.presentation.beta(points[i], fitted.units.shocks)
    return found_betas, converged


def aligned(fitted: Fitted, betas: Array, known: Flags) -> tuple[Array, Flags]:
    """The same relations on a scale that cannot flip, and where the given scale does flip.

    A coefficient that is normalised to one sends the others through infinity when its estimate
    passes through zero. Here each window's vectors have the lengths and angles of the whole
    sample's, and are turned as near as they can be to those of the next longer window. Lengths
    count each variable by the size of its shocks, so units do not matter.

    Parameters
    ----------
    betas : (n, q, r)
        The whole sample's is last.
    known : (q, r)
        The entries that are identified.

    Returns
    -------
    (n, q, r), and (n - 1,) flags for a flip between a window and the next.
    """
    p, r = fitted.layout.p, fitted.layout.r
    weights = fitted.units.shocks[:, None] * known[:p]
    out, flips = betas.copy(), np.zeros(len(betas) - 1, bool)
    together = [list(range(r))] if "beta" in fitted.presentation.free else [[j] for j in range(r)]
    for group in (g for g in together if (betas[-1, :p, g] * weights[:, g].T).any()):
        basis, triangle = np.linalg.qr(betas[:, :p, group] * weights[:, group])
        left, _, right = np.linalg.svd(basis[:-1].mT @ basis[1:])
        turns = [np.eye(len(group))]
        for turn in (left @ right)[::-1]:
            turns.append(turn @ turns[-1])
        change = np.linalg.solve(triangle, np.array(turns[::-1]) @ triangle[-1])
        out[:, :, group] = betas[:, :, group] @ change
        flips |= np.diff(np.linalg.slogdet(change).sign) != 0
    return out, flips
