"""Rao's F approximation to the distribution of Wilks' lambda."""

from typing import NamedTuple

import numpy as np
import scipy


class RaoF(NamedTuple):
    """An F statistic, with its two degrees of freedom."""

    statistic: float
    df: int
    df_denominator: float
    pvalue: float


def rao_f(minus_log_wilks: float, p: int, m: int, left: int) -> RaoF:
    """Rao's F test of `m` regressors in `p` equations, with `left` residual degrees of freedom."""
    root = np.sqrt((p**2 * m**2 - 4) / (p**2 + m**2 - 5)) if p * m > 2 else 1.0
    denominator = float((left - (p - m + 1) / 2) * root - p * m / 2 + 1)
    statistic = float(np.expm1(minus_log_wilks / root)) * denominator / (p * m)
    return RaoF(
        statistic, p * m, denominator, float(scipy.special.fdtrc(p * m, denominator, statistic))
    )
