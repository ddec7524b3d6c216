"""Simulate the first factor of the trace test's Bartlett correction, and fit its coefficients.

The factor is the mean trace statistic of n random walks of length T, with one lag, divided by its
limit. All lengths are cut from the same paths, so that most of the simulation error cancels in
their ratios. The output is the table `_WALKS` in `cointvar/_rank/bartlett.py`.

Run from the repository's root: python scripts/bartlett_factor.py
"""

import numpy as np

from cointvar._rank.bartlett import MOST_TRENDS_PER_DATE, surface_terms

LENGTHS = np.array([480, 240, 120, 80, 60, 40, 30, 20])
DRAWS = {1: 200_000, 2: 60_000, 3: 30_000, 4: 16_000, 6: 8000, 9: 3000, 12: 2000, 18: 1000, 36: 300}
# The powers of time in each case: how many there are, and how many of them are unrestricted.
CASES = {"none": (0, 0), "restricted_constant": (1, 0), "restricted_trend": (2, 1)}


def traces(shocks: np.ndarray) -> list[float]:
    """The mean trace statistic of r = 0 in each case, for `shocks` (draws, n, T)."""
    draws, n, nobs = shocks.shape
    powers = np.broadcast_to(np.linspace(-1, 1, nobs) ** np.arange(2)[:, None], (draws, 2, nobs))
    series = np.concatenate([powers, shocks.cumsum(axis=2) - shocks, shocks], axis=1)
    products, changes = series @ series.mT, list(range(n + 2, 2 * n + 2))

    def log_omega(regressors: list[int]) -> float:
        order = np.array(regressors + changes)
        root = np.linalg.cholesky(products[:, order[:, None], order])
        return 2 * np.log(root.diagonal(0, 1, 2)[:, -n:]).sum() / draws

    return [
        nobs * (log_omega([*range(free)]) - log_omega([*range(terms), *range(2, n + 2)]))
        for terms, free in CASES.values()
    ]


def main() -> None:
    rng, terms, ratios = np.random.default_rng(2002), [], []
    for n, draws in DRAWS.items():
        lengths, batch = LENGTHS[n <= MOST_TRENDS_PER_DATE * LENGTHS], max(10, 1000 // n)
        means = np.zeros((len(lengths), len(CASES)))
        for _ in range(draws // batch):
            shocks = rng.standard_normal((batch, n, lengths[0]))
            means += [traces(shocks.reshape(batch, n, nobs, -1).sum(axis=3)) for nobs in lengths]
        terms += [surface_terms(n, nobs) - surface_terms(n, lengths[0]) for nobs in lengths[1:]]
        ratios += list(np.log(means[1:] / means[0]))
    coefficients = np.linalg.lstsq(terms, ratios)[0]
    errors = np.abs(terms @ coefficients - ratios).max(axis=0)
    for case, column, error in zip(CASES, coefficients.T, errors, strict=True):
        print(f'"{case}": {tuple(column.round(3).tolist())},  # largest residual {error:.2%}')


if __name__ == "__main__":
    main()
