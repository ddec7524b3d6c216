"""Simulated data with known ranks."""

import numpy as np
import pandas as pd

I2_CASES = ["none", "restricted_constant", "constant", "unrestricted_constant", "restricted_trend"]
CASES = [*I2_CASES, "trend"]


def system(seed, nobs=120, r=1, s=1, s2=1, drift=0.0):
    """Mixtures of r stationary relations, s I(1) trends and s2 I(2) trends, by quarter.

    Each relation needs the first I(2) trend's difference to be stationary.
    """
    rng = np.random.default_rng(seed)
    p = r + s + s2
    parts = rng.standard_normal((nobs, p))
    parts[:, r : r + s] += drift
    parts[:, r:] = parts[:, r:].cumsum(axis=0)
    if s2:
        parts[:, :r] += 0.5 * parts[:, [r + s]]
    parts[:, r + s :] = parts[:, r + s :].cumsum(axis=0)
    mixing = np.linalg.qr(rng.standard_normal((p, p))).Q
    index = pd.period_range("1970Q1", periods=nobs, freq="Q") if nobs < 1000 else None
    return pd.DataFrame(parts @ mixing, index, list("abcdefghijklmnopqrstuvwxyz"[:p]))
