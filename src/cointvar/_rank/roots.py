"""The companion roots at each rank, which help to choose it."""

import numpy as np
import pandas as pd

from cointvar._design.regressors import Design
from cointvar._display.document import Table, fixed
from cointvar._rank.statistics import without_i2_trends

_BEYOND_P = 2


def moduli(design: Design) -> pd.DataFrame:
    """Return the roots' moduli, largest first, with a row for each rank from 0 to p."""
    ranks = pd.RangeIndex(design.spec.p + 1, name="r")
    values = np.abs([without_i2_trends(design, r).roots for r in ranks])
    return pd.DataFrame(values, ranks, pd.RangeIndex(1, values.shape[1] + 1))


def table(found: pd.DataFrame) -> Table:
    """Tabulate the largest of the `moduli`, printing those that the rank imposes as 1."""
    p = len(found) - 1
    shown = found.iloc[:, : p + _BEYOND_P]
    rows = [
        [f"{r}" + " (VAR)" * (r == p), *("1" if x == 1 else fixed(x, 3) for x in row)]
        for r, row in enumerate(shown.to_numpy())
    ]
    caption = "Moduli of the largest roots in the I(1) model of each rank, which puts p - r at one"
    return Table(caption, ["r", *map(str, shown.columns)], rows)
