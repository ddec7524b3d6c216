"""A test that keeps its bootstrap's replications."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cointvar._display.document import probability
from cointvar._inference.hypothesis import HypothesisTest
from cointvar._plots import points
from cointvar._plots.chart import Chart, Panel

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BootstrapTest(HypothesisTest):
    """What `Fit.bootstrap_lr_test` returns.

    Attributes
    ----------
    draws : Series
        The statistic of each replication, from 1; NaN where it failed or was explosive, and in
        those that were not run because too many had been lost.
    """

    draws: pd.Series

    def plot(self) -> "Figure":
        """The bootstrap distribution, with the data's statistic and the 5% point."""
        return self._chart().figure()

    def _chart(self) -> Chart:
        point = self.critical_values.get(0.05, np.nan)
        draw = points.replications(self.draws, self.statistic, point, 0.05)
        return Chart(self.name, [Panel(f"p-value {probability(self.pvalue)}", draw)])
