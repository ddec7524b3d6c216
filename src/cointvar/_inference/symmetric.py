"""What the bootstrap intervals that need one critical value for each coefficient share."""

import math
import warnings

import numpy as np

from cointvar._display.document import percent
from cointvar._errors import CointvarError, CointvarWarning
from cointvar._inference.replications import MOST_VALUES, Replications
from cointvar._linalg.arrays import Array


def require_replications(count: int, level: float, width: int) -> None:
    """Refuse too few replications for the `level`, or too many for `width` coefficients."""
    if count < (least := math.ceil(1 / level - 1e-9) - 1):
        raise CointvarError(
            f"bootstrap={count} is too few replications for {percent(1 - level)} intervals, which "
            f"need at least {least}. Use more, such as {max(999, 10 * least + 9)}."
        )
    if count * width > MOST_VALUES:
        raise CointvarError(
            f"{count:,} replications of {width:,} coefficients would take too much memory. Use at "
            f"most {MOST_VALUES // width:,}."
        )


def critical_values(found: Replications, level: float, root: float | None) -> Array:
    """The critical value of each column, from a model with this explosive `root`.

    They are NaN if too many replications were lost. A table has no notes, so problems are warnings.
    """
    points, problem = found.critical_values(level), ""
    # A bootstrap that is not usable has given its own warning.
    if found.usable and np.isnan(points).any():
        problem = (
            f"The bootstrap kept {len(found.valid)} of its {len(found.values)} replications, which "
            "is too few for intervals at this level. Use more, such as 999."
        )
    elif found.usable and root:
        problem = (
            f"The estimates have an explosive root, of modulus {root:.3f}. The theory of the "
            "bootstrap intervals does not cover this case. Check the ranks and the restrictions."
        )
    if problem:
        warnings.warn(problem, CointvarWarning, stacklevel=4)
    return points
