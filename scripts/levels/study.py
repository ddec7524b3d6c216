"""One simulation of some tests or intervals on several designs, and its rows in the table."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import pandas as pd
from joblib import Parallel, delayed

import cointvar as cv

LEVEL = 0.05
SIZES, COVERAGES = (3.0, 7.5), (92.0, 98.0)
HEADER = (
    "| Test or interval | Designs | Samples | Size or coverage | Power |\n|---|---|---|---|---|"
)

# From a seed to one sample's results, by the label of their row. A test gives its p-value, and an
# interval the share of the true values that it covers. NaN means that there is no result.
Sample = Callable[[int], Mapping[str, float]]


class Design(NamedTuple):
    """Samples in which the hypotheses are true and, for the power, in which they are false."""

    true: Sample
    false: Sample | None = None


class Study(NamedTuple):
    """Tests or, if `intervals`, 95% intervals. The power takes a quarter of the `samples`."""

    name: str
    designs: Mapping[str, Design]
    samples: int
    intervals: bool = False

    def rows(self, scale: float, n_jobs: int) -> Iterator[str]:
        """A row for each label. A figure outside the usual range is bold."""
        count = max(4, round(scale * self.samples))
        true = {name: _run(x.true, count, n_jobs) for name, x in self.designs.items()}
        false = {name: _run(x.false, count // 4, n_jobs) for name, x in self.designs.items()}
        low, high = COVERAGES if self.intervals else SIZES
        for label in dict.fromkeys(label for table in true.values() for label in table):
            names = [name for name, table in true.items() if label in table]
            rates = [self._rate(true[name][label]) for name in names]
            sizes = [f"{x:.1f}" if low <= x <= high else f"**{x:.1f}**" for x in rates]
            powers = [
                f"{self._rate(false[name][label]):.0f}" for name in names if label in false[name]
            ]
            lost = sum(int(true[name][label].isna().sum()) for name in names)
            samples = f"{count}" + f" ({lost} lost in all)" * bool(lost)
            cells = label, "; ".join(names), samples, "; ".join(sizes), "; ".join(powers)
            yield f"| {' | '.join(cells)} |"

    def _rate(self, results: pd.Series) -> float:
        found = results.dropna()
        return 100 * float((found if self.intervals else found <= LEVEL).mean())


def _run(sample: Sample | None, count: int, n_jobs: int) -> pd.DataFrame:
    if sample is None:
        return pd.DataFrame()
    rows = Parallel(n_jobs)(delayed(_quietly)(sample, seed) for seed in range(count))
    return pd.DataFrame(rows, dtype=float)


def _quietly(sample: Sample, seed: int) -> dict[str, float]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cv.CointvarWarning)
        try:
            return dict(sample(seed))
        except cv.CointvarError:
            return {}
