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
    """Samples in which the hypotheses are true and, for the power, in which they are false.

    `samples`, if given, replaces the study's count for this design.
    """

    true: Sample
    false: Sample | None = None
    samples: int = 0


class Study(NamedTuple):
    """Tests or, if `intervals`, 95% intervals. The power takes a quarter of the `samples`."""

    name: str
    designs: Mapping[str, Design]
    samples: int
    intervals: bool = False

    def rows(self, scale: float, n_jobs: int) -> Iterator[str]:
        """A row for each label. A figure outside the usual range is bold."""
        each = self.designs.items()
        counts = {name: max(4, round(scale * (x.samples or self.samples))) for name, x in each}
        true = {name: _run(x.true, counts[name], n_jobs) for name, x in each}
        false = {name: _run(x.false, counts[name] // 4, n_jobs) for name, x in each}
        low, high = COVERAGES if self.intervals else SIZES
        for label in dict.fromkeys(label for table in true.values() for label in table):
            names = [name for name, table in true.items() if label in table]
            rates = [self._rate(true[name][label]) for name in names]
            sizes = [f"{x:.1f}" if low <= x <= high else f"**{x:.1f}**" for x in rates]
            powers = [
                f"{self._rate(false[name][label]):.0f}" for name in names if label in false[name]
            ]
            lost = sum(int(true[name][label].isna().sum()) for name in names)
            used = [str(counts[name]) for name in names]
            samples = "; ".join(used if len(set(used)) > 1 else used[:1])
            samples += f" ({lost} lost in all)" * bool(lost)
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
