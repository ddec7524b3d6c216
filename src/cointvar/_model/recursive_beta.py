"""The estimates of beta in growing windows."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointvar._analysis import recursion
from cointvar._display import document
from cointvar._display.document import Document, Paragraph, Table, fixed, probability, significant
from cointvar._errors import require_choice
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.likelihood_ratio import Solved
from cointvar._linalg.arrays import Array
from cointvar._model import charts, stability, wording
from cointvar._model.recursive import MOST_WINDOWS, Plan, Recursive
from cointvar._model.stability import StabilityTest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The most windows by default, where each takes a search: without restrictions, and with them.
_SEARCHED = (64, 25)


@dataclass(frozen=True, eq=False, repr=False)
class RecursiveBeta(Recursive):
    """What `Fit.recursive_beta` returns.

    Attributes
    ----------
    scale : str
        ``"normalized"`` if each window's beta is normalised as the fit's is, and ``"aligned"`` if
        it has the length of the fit's. In the whole sample both give the fit's beta.
    constancy : StabilityTest
        ``break_test("beta")``, which is the same in either direction.
    """

    _solved: Solved
    _betas: Array
    _remarks: tuple[str, ...]
    scale: str
    constancy: StabilityTest

    @property
    def beta(self) -> pd.DataFrame:
        """A row for each window; ``beta[1]`` has a column for each entry of the first vector.

        An entry is NaN if it is not identified, or if its term has nothing in the window.
        """
        count, _, r = self._betas.shape
        entries = [range(1, r + 1), self._windows.design.rows]
        columns = pd.MultiIndex.from_product(entries, names=["vector", "row"])
        return self._dated(self._betas.mT.reshape(count, -1), columns)

    @property
    def conclusion(self) -> str:
        """The verdict of `constancy`."""
        return self.constancy.conclusion

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats."""
        return (*self._remarks, *self._window_notes(), *self.constancy.notes)

    def plot(self, vectors: Any = None) -> "Figure":
        """Each entry of these `vectors` that changes, against its value in the whole sample."""
        return charts.recursive_beta(self, vectors).figure()

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON; a table has `index`, `columns` and `data`."""
        return self._values("scale", "beta", "constancy")

    def _document(self) -> Document:
        layout, test = self._solved.fitted.layout, self.constancy
        tables = [
            Table(
                f"Vector {j + 1} in some windows",
                [self._end, *layout.rows],
                [[self._date(i), *map(significant, self._betas[i, :, j])] for i in self._printed()],
            )
            for j in range(layout.r)
        ]
        ranks = wording.hypothesis(layout.r, layout.s if layout.order == 2 else None)
        restricted = ", with the fit's restrictions" * bool(self._solved.fitted.hypothesis)
        result = (
            f"Constancy: the sup-LR statistic is {fixed(test.statistic, 3)}, with p-value "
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
    solved: Solved, plan: Plan, scale: str, level: float, resampling: Resampling
) -> RecursiveBeta:
    """The fit's model, estimated in the windows of the `plan`."""
    require_choice("scale", scale, ("auto", "normalized", "aligned"))
    fitted, design, layout = solved.fitted, solved.fitted.estimates.design, solved.fitted.layout
    test = stability.break_test(fitted, "beta", stability.TRIM, level, resampling)
    most = _SEARCHED[bool(fitted.hypothesis)] if recursion.searches(solved) else MOST_WINDOWS
    windows, asked = plan.windows(design, most)
    betas, converged = recursion.betas(windows, solved)
    betas[-1], converged[-1] = fitted.matrices["beta"], True
    windows, betas = windows.take(converged), betas[converged]

    remarks, known = [], np.ones(betas.shape[1:], bool)
    if fitted.hypothesis and not (known := fitted.status["beta"].at_estimate).all():
        remarks.append("Entries that the restrictions do not identify are left out.")
    turned, flips = recursion.aligned(fitted, betas, known)
    if scale == "auto":
        scale = "aligned" if flips.any() else "normalized"
    if flips.any():
        date = design.spec.date(windows.rows[np.flatnonzero(flips)[-1]])
        effect = (
            "So each window's beta has the length of the whole sample's instead"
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
    concentrated = bool(plan.concentrated)
    return RecursiveBeta(windows, asked, concentrated, solved, betas, tuple(remarks), scale, test)
