"""The limit law of a sup-LR statistic (Andrews 1993), by solving its diffusion equation."""

import numpy as np
import scipy

_CELLS = 400


def sf(x: float, df: int, first: float, last: float) -> float:
    """The chance that the statistic passes `x` at a sample fraction between `first` and `last`.

    In the time log(u / (1 - u)), the root of the statistic is the length of a stationary
    Ornstein-Uhlenbeck process in `df` dimensions. Its chance of staying below the root of `x`
    follows from the eigenvalues of its generator (DeLong 1981), here on a grid.
    """
    pointwise = float(scipy.special.chdtrc(df, x))
    duration = float(scipy.special.logit(last) - scipy.special.logit(first))
    if not 1e-13 < pointwise < 1 - 1e-9:
        # Beyond the grid's accuracy, the leading term of the upper tail serves.
        return min(1.0, pointwise * (1 + duration * max(x - df, 0) / 2))
    edges = np.linspace(np.sqrt(scipy.special.chdtri(df, 1 - 1e-12)), np.sqrt(x), _CELLS + 1)
    width, centres = edges[1] - edges[0], (edges[1:] + edges[:-1]) / 2
    at_edges, at_centres = ((df - 1) * np.log(v) - v**2 / 2 for v in (edges, centres))
    inward, outward = np.exp(at_edges[:-1] - at_centres), np.exp(at_edges[1:] - at_centres)
    between = np.sqrt(outward[:-1] * inward[1:])
    # Nothing leaves at the bottom, and the top absorbs at half a cell's distance.
    inward[0], outward[-1] = 0.0, 2 * outward[-1]
    rates, modes = scipy.linalg.eigh_tridiagonal(inward + outward, -between)
    mass = np.exp(at_centres - scipy.special.logsumexp(at_centres))
    # Each mode's mass times its rate is its flux through the top, which keeps a far tail accurate.
    flux = (np.sqrt(mass) @ modes) * modes[-1] * np.sqrt(mass[-1]) * outward[-1]
    time = duration / (2 * width**2)
    escaped = float(flux @ scipy.special.exprel(-rates * time)) * time
    return min(1.0, pointwise + (1 - pointwise) * escaped)


def critical_value(level: float, df: int, first: float, last: float) -> float:
    """The `x` at which `sf` is `level`."""
    from scipy.optimize import brentq

    low, high = scipy.special.chdtri(df, [min(1.01 * level, 1.0), level / 1e4])
    return float(brentq(lambda x: sf(x, df, first, last) - level, low, high, xtol=1e-4))
