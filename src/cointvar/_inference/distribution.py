"""The distribution of a positive statistic, known from simulation."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import overload

import numpy as np
import scipy

from cointvar._linalg.arrays import Array

# The normal scores at which the departure from the gamma distribution is stored.
SCORES = np.arange(-3.0, 3.75, 0.5)
# A quantile with fewer draws beyond it is mostly noise.
_TAIL_DRAWS = 50


@dataclass(frozen=True, eq=False)
class Distribution:
    """The simulated distribution of a test statistic.

    It is stored as the gamma distribution with the same mean and variance, with a correction that
    matches the simulated quantiles.

    `sf` and `ppf` invert one another, so p-values and critical values always agree. Beyond the
    simulated quantiles (p-values below about 0.0002) the tail is that of the gamma distribution.

    Attributes
    ----------
    mean, variance : float
        The mean and the variance of the statistic.
    draws : int
        The number of simulated values.
    """

    mean: float
    variance: float
    draws: int
    # The quantile of normal score z has the score z + bend under the gamma distribution.
    _bend: Array = field(repr=False)

    @overload
    def sf(self, x: float) -> float: ...
    @overload
    def sf(self, x: Array) -> Array: ...
    def sf(self, x: float | Array) -> float | Array:
        """Return the probability of a value above `x`, which is the p-value.

        Parameters
        ----------
        x : float or ndarray
            The value of the statistic.

        Returns
        -------
        float or ndarray
            The upper-tail probability, with the shape of `x`.
        """
        u = _gamma_score(np.maximum(x, 0.0), self.mean, self.variance)
        return scipy.special.ndtr(np.interp(u, self._knots, self._bend) - u)

    @overload
    def ppf(self, probability: float) -> float: ...
    @overload
    def ppf(self, probability: Array) -> Array: ...
    def ppf(self, probability: float | Array) -> float | Array:
        """Return a quantile. For example, ``ppf(0.95)`` is the 5% critical value.

        Parameters
        ----------
        probability : float or ndarray
            The probability of a value below the quantile, between 0 and 1.

        Returns
        -------
        float or ndarray
            The quantile, with the shape of `probability`.
        """
        z = scipy.special.ndtri(probability)
        tail = scipy.special.ndtr(-z - np.interp(z, SCORES, self._bend))
        return (
            scipy.special.gammainccinv(self.mean**2 / self.variance, tail)
            * self.variance
            / self.mean
        )

    @property
    def simulation_error(self) -> float:
        """The standard error of the 5% critical value due to the finite number of draws."""
        slope = (self.ppf(0.955) - self.ppf(0.945)) / 0.01
        return float(slope * np.sqrt(0.05 * 0.95 / self.draws))

    @cached_property
    def _knots(self) -> Array:
        return SCORES + self._bend


def from_sample(sample: Array, mean: float, variance: float) -> Distribution:
    """Build the distribution with the shape of `sample` and the given mean and variance."""
    reach = -scipy.special.ndtri(_TAIL_DRAWS / len(sample))
    z = np.clip(SCORES, -reach, reach)
    quantiles = np.quantile(sample, scipy.special.ndtr(z))
    bend = _gamma_score(quantiles, float(sample.mean()), float(sample.var())) - z
    return Distribution(mean, variance, len(sample), bend)


def _gamma_score(x: Array, mean: float, variance: float) -> Array:
    return -scipy.special.ndtri(scipy.special.gammaincc(mean**2 / variance, x * mean / variance))
