"""A test with its p-value from the bootstrap, which keeps the replications."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy

from cointvar._display.document import Document, Facts, Note, fixed, probability
from cointvar._errors import CointvarError
from cointvar._inference import bootstrap
from cointvar._inference.bootstrap import Null, Resampling
from cointvar._inference.chi_squared import LEVELS, LR, OVERSIZED
from cointvar._inference.replications import MOST_LOST, Replications
from cointvar._inference.results import HypothesisTest
from cointvar._plots import points
from cointvar._plots.chart import Chart, Panel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CORRECTED = (
    "The corrected statistic's p-value is asymptotic, and rejects too often if the replications "
    "are few. Prefer the bootstrap p-value."
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BootstrapTest(HypothesisTest):
    """A test with a bootstrap p-value, as returned by `Fit.bootstrap_lr_test`.

    It has the attributes of `HypothesisTest`, and also keeps the replications.

    Attributes
    ----------
    draws : Series
        The statistic of each replication, numbered from 1. It is NaN if the replication failed,
        was explosive, or was not run because too many had already been lost.
    bartlett_factor : float
        For a likelihood-ratio test of restrictions, the mean of the replications over the degrees
        of freedom (Rocke 1989). It is NaN for other tests, and where there is no p-value.
    bartlett_statistic, bartlett_pvalue : float
        The statistic divided by that factor, and its p-value from the chi-squared distribution.
    """

    draws: pd.Series
    bartlett_factor: float = np.nan
    bartlett_statistic: float = np.nan
    bartlett_pvalue: float = np.nan

    def plot(self) -> "Figure":
        """Plot the bootstrap distribution of the statistic.

        Returns
        -------
        matplotlib.figure.Figure
            The distribution, with the observed statistic and the 5% critical value.
        """
        return self._chart().figure()

    def _document(self) -> Document:
        document = super()._document()
        if np.isnan(self.bartlett_factor):
            return document
        corrected = (
            f"{fixed(self.bartlett_statistic, 3)}, with the chi-squared p-value "
            f"{probability(self.bartlett_pvalue)}"
        )
        factor = f"{fixed(self.bartlett_factor, 3)}, the replications' mean per degree of freedom"
        bartlett = Facts([("Bartlett factor", factor), ("Corrected statistic", corrected)])
        blocks = [document.blocks[0], bartlett, Note(_CORRECTED), *document.blocks[1:]]
        return Document(document.title, blocks)

    def _chart(self) -> Chart:
        point = self.critical_values.get(0.05, np.nan)
        draw = points.replications(self.draws, self.statistic, point, 0.05)
        return Chart(self.name, [Panel(f"p-value {probability(self.pvalue)}", draw)])


def resampled(test: HypothesisTest, null: Null | None, resampling: Resampling) -> BootstrapTest:
    """Recompute the p-value of `test` from samples simulated under the `null`."""
    if null is None:
        raise CointvarError(
            "This fit has no over-identifying restrictions, so there is nothing to bootstrap. "
            "Give some with restrict=."
        )
    [draws] = bootstrap.replicate([null], resampling)
    found = from_draws(test, draws, resampling, null.estimates.explosive_root)
    if np.isnan(test.pvalue):
        # The search found no maximum, so the statistic means nothing.
        return replace(found, pvalue=np.nan, distribution=test.distribution)
    return found


def of_column(
    test: HypothesisTest, draws: Replications, resampling: Resampling, which: int = 0
) -> BootstrapTest:
    """Give `test` the p-value and critical values of column `which` of `draws`, without notes."""
    counts = {
        "replications": int(resampling.replications),
        "failed": draws.failed,
        "explosive": draws.explosive,
    }
    points = {level: draws.critical_value(level, which) for level in LEVELS}
    numbers = pd.RangeIndex(1, len(draws.values) + 1)
    return BootstrapTest(
        name=f"{test.name}, by bootstrap",
        null=test.null,
        statistic=test.statistic,
        df=test.df,
        pvalue=draws.pvalue(test.statistic, which),
        distribution=f"{resampling.kind} bootstrap, seed {resampling.seed}",
        critical_values={level: x for level, x in points.items() if np.isfinite(x)},
        details={**test.details, **counts},
        draws=pd.Series(draws.values[:, which], numbers, name="statistic"),
    )


def from_draws(
    test: HypothesisTest, draws: Replications, resampling: Resampling, root: float | None
) -> BootstrapTest:
    """Give `test` the p-value of its `draws`, from a model with this explosive `root`."""
    notes = [note for note in test.notes if note != OVERSIZED]
    if draws.failed or draws.explosive:
        notes.append(
            f"{draws.failed} replications failed and {draws.explosive} were explosive. "
            + (
                "They are excluded from the p-value."
                if draws.usable
                else f"That is over {MOST_LOST:.0%}, so there is no p-value."
            )
        )
    if root:
        notes.append(
            f"The restricted estimates have an explosive root, of modulus {root:.3f}. The "
            "bootstrap's theory does not cover this case."
        )
    result = replace(of_column(test, draws, resampling), notes=tuple(notes))
    if not (test.name == LR and test.df and draws.usable) or np.isnan(test.pvalue):
        return result
    factor = float(draws.valid[:, 0].mean()) / test.df
    return replace(
        result,
        bartlett_factor=factor,
        bartlett_statistic=test.statistic / factor,
        bartlett_pvalue=float(scipy.special.chdtrc(test.df, test.statistic / factor)),
    )
