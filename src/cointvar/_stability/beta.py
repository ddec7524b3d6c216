"""The estimates of beta in growing windows."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointvar._design.compression import Compressed
from cointvar._display import document
from cointvar._display.document import Document, Paragraph, Table, fixed, probability, significant
from cointvar._errors import CointvarError, require_choice
from cointvar._estimation import search
from cointvar._fitting import description
from cointvar._fitting.solve import Solved, searches, unrestricted
from cointvar._inference import searching
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.engine import Engine
from cointvar._linalg.arrays import Array, Flags
from cointvar._plots import paths
from cointvar._plots.chart import MOST_SERIES, Chart, Panel, chosen
from cointvar._restrictions import maximum
from cointvar._restrictions.fitted import Fitted
from cointvar._stability import breaks
from cointvar._stability.breaks import StabilityTest
from cointvar._stability.windows import MOST_WINDOWS, Plan, Recursive, Windows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The default limit on windows that need a numerical search, without and with restrictions.
_SEARCHED = (64, 25)
_WIDE = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class RecursiveBeta(Recursive):
    """The estimates of beta in growing samples (windows), from `Fit.recursive_beta`.

    Attributes
    ----------
    scale : str
        ``"normalized"`` if each window's beta is normalised as the fit's is, and ``"aligned"`` if
        it has the length of the fit's. In the whole sample both give the fit's beta.
    constancy : StabilityTest
        The result of ``break_test("beta")``, which does not depend on the direction. If it finds no
        break, its conclusion names the coefficient that moves most widely, if any does.
    concentrated : bool
        Whether the short-run coefficients were estimated once, from the whole sample.
    """

    _solved: Solved
    _betas: Array
    _remarks: tuple[str, ...]
    scale: str
    constancy: StabilityTest

    @property
    def beta(self) -> pd.DataFrame:
        """The estimates, with a row for each window; ``beta[1]`` selects the first vector.

        An entry is NaN if it is not identified, or if its term is zero or collinear in the window.
        """
        count, _, r = self._betas.shape
        entries = [range(1, r + 1), self._windows.design.rows]
        columns = pd.MultiIndex.from_product(entries, names=["vector", "row"])
        return self._dated(self._betas.mT.reshape(count, -1), columns)

    @property
    def conclusion(self) -> str:
        """The conclusion of the test of `constancy`, in words."""
        return self.constancy.conclusion

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats about the estimates, the windows and the test of constancy."""
        return (*self._remarks, *self._window_notes(), *self.constancy.notes)

    def plot(self, vectors: Any = None) -> "Figure":
        """Plot each entry of beta that changes, against its value in the whole sample.

        Parameters
        ----------
        vectors : int or list of int, optional
            The vectors to plot, numbered from 1. By default the first 12 changing entries of all
            the vectors are plotted.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which can be changed, shown or saved.
        """
        return beta_chart(self, vectors).figure()

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of strict JSON.

        Returns
        -------
        dict
            The estimates, the test of constancy and the settings. A table has the keys ``index``,
            ``columns`` and ``data``.
        """
        return self._values("scale", "beta", "constancy")

    def _document(self) -> Document:
        layout, test = self._solved.fitted.layout, self.constancy
        tables = [
            Table(
                f"Vector {j + 1} in selected windows",
                [self._end, *layout.rows],
                [[self._date(i), *map(significant, self._betas[i, :, j])] for i in self._printed()],
            )
            for j in range(layout.r)
        ]
        ranks = description.ranks(layout.r, layout.s if layout.order == 2 else None)
        restricted = ", with the fit's restrictions" * bool(self._solved.fitted.hypothesis)
        result = (
            f"Constancy: the sup-score statistic is {fixed(test.statistic, 3)}, with p-value "
            f"{probability(test.pvalue)}. Distribution: {test.distribution}."
        )
        return Document(
            "Recursive estimates of beta",
            [
                self._facts(("Ranks", ranks + restricted), ("Scale", self.scale)),
                *tables,
                Paragraph(result),
                Paragraph(self.conclusion),
                *document.notes(self.notes),
            ],
        )


def recursive_beta(
    solved: Solved, plan: Plan, scale: str, level: float, resampling: Resampling, compiled: bool
) -> RecursiveBeta:
    """The fit's model, estimated in the windows of the `plan`."""
    require_choice("scale", scale, ("auto", "normalized", "aligned"))
    compiled = searching.require_compiled(compiled)
    fitted, design, layout = solved.fitted, solved.fitted.estimates.design, solved.fitted.layout
    test = breaks.break_test(fitted, "beta", breaks.TRIM, level, resampling)
    most = _SEARCHED[bool(fitted.hypothesis)] if searches(solved) else MOST_WINDOWS
    windows, asked = plan.windows(design, most)
    betas, converged = searching.run(partial(_window_betas, windows, solved), compiled)
    betas[-1], converged[-1] = fitted.matrices["beta"], True
    windows, betas = windows.take(converged), betas[converged]

    remarks, known = [], np.ones(betas.shape[1:], bool)
    if fitted.hypothesis and not (known := fitted.beta_status.at_estimate).all():
        remarks.append("Entries that the restrictions do not identify are left out.")
    turned, flips = _aligned(fitted, betas, known)
    if scale == "auto":
        scale = "aligned" if flips.any() else "normalized"
    if flips.any():
        date = design.spec.date(windows.rows[np.flatnonzero(flips)[-1]])
        effect = (
            "Each window's beta is therefore scaled to the length of the whole sample's"
            if scale == "aligned"
            else "The other entries change sign there; scale='aligned' avoids that"
        )
        remarks.append(f"The entries that beta is normalised on vanish near {date}. {effect}.")

    betas = np.where(known, turned if scale == "aligned" else betas, np.nan)
    absent = windows.absent[:, -layout.p - len(design.z2) : -layout.p]
    betas[:, layout.z2_rows] = np.where(absent[:, :, None], np.nan, betas[:, layout.z2_rows])
    if absent.any():
        remarks.append(
            "A shift or break has no coefficient in a window that lies on one side of it. The "
            "constant or the trend is then that of the window's own regime."
        )
    concentrated, test = bool(plan.concentrated), _with_range(test, fitted, betas, level)
    return RecursiveBeta(windows, asked, concentrated, solved, betas, tuple(remarks), scale, test)


def estimate_again(
    solved: Solved, data: Compressed, rng: np.random.Generator, engine: Engine
) -> tuple[Array, Flags]:
    """The points x that hold the fit's beta in other samples, and whether each was found."""
    fitted, layout = solved.fitted, solved.fitted.layout
    # The first of two steps is the I(1) model.
    free = unrestricted(
        replace(layout, order=1) if solved.method == "two_step" else layout,
        data,
        search.LIGHT,
        rng,
        engine.minimise,
        fitted.x[layout.tau[layout.z1_rows]],
    )
    if not fitted.hypothesis:
        return layout.join(beta=free.tau[:, :, : layout.r]), free.converged
    space, theta = fitted.place
    found = maximum.maximise(
        space, data, free.tau, maximum.LIGHT, rng, theta, engine.constrained, engine.bilinear
    )
    return space.point(found.point), found.converged


def _with_range(test: StabilityTest, fitted: Fitted, betas: Array, level: float) -> StabilityTest:
    """If the `test` finds no break although a coefficient moves widely, say both.

    A range is wide if it exceeds half the length of its vector, in which each variable counts by
    the size of its shocks.
    """
    weighted = np.nan_to_num(betas[:, : fitted.layout.p] * fitted.units.shocks[:, None])
    lengths = np.linalg.norm(weighted[-1], axis=0)
    shares = np.ptp(weighted, axis=0) / np.where(lengths > 0, lengths, np.inf)
    if not (test.pvalue > level and shares.max() > _WIDE):
        return test
    i, j = np.unravel_index(shares.argmax(), shares.shape)
    low, high = (significant(float(f(betas[:, i, j]))) for f in (np.nanmin, np.nanmax))
    wide = (
        f"Yet the coefficient of {fitted.layout.rows[i]} in relation {j + 1} runs from {low} to "
        f"{high} over the windows. If that much can be chance, the test has little power here."
    )
    return replace(test, conclusion=test.conclusion.replace(breaks.POWER, wide))


def _window_betas(windows: Windows, solved: Solved, engine: Engine) -> tuple[Array, Flags]:
    """Each window's beta (n, q, r), normalised as the fit's is, and whether it was found."""
    fitted, layout, rng = solved.fitted, solved.fitted.layout, np.random.default_rng(solved.seed)
    points, converged = estimate_again(solved, windows.data, rng, engine)
    found_betas = np.full((len(points), *layout.index["beta"].shape), np.nan)
    for i in np.flatnonzero(converged):
        found_betas[i] = fitted.presentation.beta(points[i], fitted.units.shocks)
    return found_betas, converged


def _aligned(fitted: Fitted, betas: Array, known: Flags) -> tuple[Array, Flags]:
    """Rescale the vectors so that their signs cannot flip, and flag where the given ones flip.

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


def beta_chart(found: RecursiveBeta, vectors: Any = None) -> Chart:
    """The entries of beta that change from one window to another."""
    beta = found.beta
    numbers = list(beta.columns.unique(0))
    numbers, _ = chosen(numbers, vectors, "vectors", len(numbers))
    moving = beta.max() - beta.min() > 1e-9 * beta.abs().max()
    entries = [(j, row) for j in numbers for row in beta[j] if moving[j, row]]
    if not entries:
        raise CointvarError(
            "No entry of beta changes between the windows, so there is nothing to plot. Free some "
            "entries, or use more windows."
        )
    entries, omitted = chosen(entries, None, "entries", MOST_SERIES * (1 if vectors is None else 9))
    whole = beta.iloc[found.nobs.argmax()]
    panels = [
        Panel(
            f"Relation {j}: {row}",
            paths.line(beta[j, row], around=whole[j, row], label="whole sample"),
        )
        for j, row in entries
    ]
    return Chart(f"Estimates of beta, by the {found._moving_end} of the window{omitted}", panels)
