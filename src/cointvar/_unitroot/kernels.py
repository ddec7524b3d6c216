"""Kernels and bandwidth rules for long-run variances (Haldrup 1998, section 5.3).

With the bandwidth H, the kernel k gives the autocovariance at lag j the weight k(j / (H + 1)).
Series have the shape (..., T), and mean zero.
"""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from cointvar._errors import CointvarError, require_choice
from cointvar._linalg.arrays import Array

Kernel = Literal["bartlett", "parzen", "quadratic_spectral"]
Rule = Literal["andrews", "newey_west"]
RULES = {"andrews": "Andrews's rule", "newey_west": "Newey and West's rule"}


class _Shape(NamedTuple):
    """A kernel's weights, its order and constant (Andrews 1991), and the power of T in the number
    of autocovariances that Newey and West (1994) use."""

    title: str
    weights: Callable[[Array], Array]
    order: int
    constant: float
    power: float


def _bartlett(z: Array) -> Array:
    return np.maximum(1 - z, 0)


def _parzen(z: Array) -> Array:
    return np.where(z <= 0.5, 1 - 6 * z**2 * (1 - z), 2 * _bartlett(z) ** 3)


def _quadratic_spectral(z: Array) -> Array:
    angle = 6 * np.pi * z / 5
    return 3 * (np.sin(angle) / angle - np.cos(angle)) / angle**2


KERNELS = {
    "bartlett": _Shape("Bartlett", _bartlett, 1, 1.1447, 2 / 9),
    "parzen": _Shape("Parzen", _parzen, 2, 2.6614, 4 / 25),
    "quadratic_spectral": _Shape("quadratic spectral", _quadratic_spectral, 2, 1.3221, 2 / 25),
}


class Smoothing(NamedTuple):
    """A kernel with its bandwidth, or with the rule that chooses one for each series."""

    kernel: str
    bandwidth: float | str

    def width(self, x: Array) -> Array:
        """Return the bandwidth (...) for each series."""
        if not isinstance(self.bandwidth, str):
            return np.asarray(self.bandwidth, float)
        shape, length = KERNELS[self.kernel], x.shape[-1]
        # s_q sums |j|^q G_j over all j.
        if self.bandwidth == "andrews":
            past = x[..., :-1] - x[..., :-1].mean(axis=-1, keepdims=True)
            rho = np.vecdot(past, x[..., 1:]) / np.vecdot(past, past)
            sq, s0 = 2 * rho, 1 - rho**2 if shape.order == 1 else (1 - rho) ** 2
        else:
            lags = np.arange(1, math.floor(4 * (length / 100) ** shape.power) + 1)
            moments = np.stack([np.vecdot(x[..., j:], x[..., :-j]) for j in lags], axis=-1)
            sq, s0 = 2 * moments @ lags**shape.order, np.vecdot(x, x) + 2 * moments.sum(axis=-1)
        with np.errstate(divide="ignore"):
            scale = shape.constant * ((sq / s0) ** 2 * length) ** (1 / (2 * shape.order + 1))
        # The papers give H + 1.
        return np.clip(scale, 1.0, length - 1.0) - 1

    def variance(self, x: Array) -> Array:
        """Return the long-run variance (...) of each series (eq. 38)."""
        lagged = smoothed(x, self.kernel, self.width(x))
        return np.vecdot(x, x + 2 * lagged) / x.shape[-1]

    def words(self, width: float) -> str:
        """Describe the estimator, for the bandwidth that it used."""
        rule = f" by {RULES[self.bandwidth]}" if isinstance(self.bandwidth, str) else ""
        return f"{KERNELS[self.kernel].title} kernel, bandwidth {width:.{3 if rule else 6}g}{rule}"


def smoothed(x: Array, kernel: str, width: Array | float) -> Array:
    """Sum x[t - j] over j >= 1 with the kernel's weights, at each date."""
    length = x.shape[-1]
    weights = KERNELS[kernel].weights(np.arange(1, length) / (np.asarray(width)[..., None] + 1))
    size = 1 << (2 * length - 1).bit_length()
    sums = np.fft.irfft(np.fft.rfft(x, size) * np.fft.rfft(weights, size), size)
    return np.concatenate([np.zeros_like(x[..., :1]), sums[..., : length - 1]], axis=-1)


def checked_rule(kernel: object, bandwidth: object) -> str | None:
    """Check the user's kernel, and return the rule that `bandwidth` names, if it is text."""
    require_choice("kernel", kernel, KERNELS)
    if isinstance(bandwidth, str) and bandwidth not in RULES:
        raise CointvarError(
            f"bandwidth must be a whole number, 'andrews' or 'newey_west', not {bandwidth!r}."
        )
    return bandwidth if isinstance(bandwidth, str) else None
