"""The order of integration of each series in a table, and the tests behind it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cointvar._dates import history
from cointvar._design.frames import as_frame
from cointvar._display import document
from cointvar._display.document import Document, Facts, Paragraph, Table, fixed, probability
from cointvar._display.result import Result
from cointvar._display.strict_json import plain, records
from cointvar._errors import listing
from cointvar._inference.results import HypothesisTest
from cointvar._unitroot import trends
from cointvar._unitroot.double_roots import (
    JOINT_TESTS,
    DickeyPantula,
    joint_test,
    sequence,
    start_note,
)
from cointvar._unitroot.kernels import Kernel, Rule
from cointvar._unitroot.series import Settings, checked
from cointvar._unitroot.sieve import Sieve
from cointvar._unitroot.statistics import STATISTICS
from cointvar._unitroot.trends import Trend

_HEADS = {
    "dickey_pantula": "DP",
    "hasza_fuller": "HF",
    "sen_dickey": "SD",
    "haldrup_z": "Z(F)",
    "shin_kim": "SK",
    "dickey_fuller": "ADF",
}
_KEY = (
    "The null is I(2) in the tests of Dickey-Pantula (DP), Hasza-Fuller (HF), Sen-Dickey (SD), "
    "Haldrup (Z(F)) and Shin-Kim (SK). The augmented Dickey-Fuller test (ADF) is of I(1) against "
    "I(0), and is not valid for an I(2) series. Unless a series is found to be explosive, the "
    "verdict follows DP and then ADF. The lags shown are those of DP. A negative moving average in "
    "the errors makes every test reject too often, and Z(F) and SK most. Positive correlation can "
    "move the level either way."
)


@dataclass(frozen=True, eq=False, repr=False)
class IntegrationOrder(Result):
    """The order of integration of each series, as found by `integration_order`.

    Attributes
    ----------
    verdicts : mapping
        The verdict for each series: "I(0)", "I(1)", "I(2)" or "explosive".
    tests : mapping
        For each series, a mapping from the names of the tests, which are columns of `table`, to
        their `HypothesisTest` results.
    notes : tuple of str
        Notes on what `read` converted, on the tests that disagree with a verdict, and other
        warnings.
    trend : str
        The deterministic terms in the levels.
    level : float
        The significance level of each test.
    """

    verdicts: Mapping[str, str]
    tests: Mapping[str, Mapping[str, HypothesisTest]]
    notes: tuple[str, ...]
    trend: Trend
    level: float

    @property
    def table(self) -> pd.DataFrame:
        """A table with a row for each series, which holds its verdict and each test's p-value."""
        rows = [
            {"verdict": self.verdicts[name]} | {key: tests[key].pvalue for key in _HEADS}
            for name, tests in self.tests.items()
        ]
        return pd.DataFrame(rows, pd.Index(list(self.tests), name="series"))

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The contents of the result as plain Python values. A number that is not available is
            None.
        """
        values = {name: plain(getattr(self, name)) for name in self.__dataclass_fields__}
        return values | {"table": records(self.table.reset_index())}

    def _document(self) -> Document:
        samples: dict[object, list[str]] = {}
        pvalues, statistics = [], []
        for name, tests in self.tests.items():
            samples.setdefault(tests["hasza_fuller"].details["sample"], []).append(name)
            lags = str(tests["dickey_pantula"].details["lags"])
            ordered = [tests[key] for key in _HEADS]
            pvalues.append([name, self.verdicts[name], *(probability(t.pvalue) for t in ordered)])
            statistics.append([name, lags, *(fixed(t.statistic) for t in ordered)])
        facts = [
            ("Sample", str(sample) + (f" for {listing(names)}" if len(samples) > 1 else ""))
            for sample, names in samples.items()
        ]
        sources = {tests["hasza_fuller"].distribution for tests in self.tests.values()}
        sieve = all(source.startswith("sieve") for source in sources)
        source = (
            " The p-values come from a sieve bootstrap, which comes nearer to the level. It still "
            "rejects too often under a negative moving average that is strong, or seasonal, or "
            "that the sample is too short to show, and it can take a mildly explosive series for "
            "I(2)."
            if sieve
            else " A sieve bootstrap (the bootstrap option) comes nearer to the level, but has "
            "less power."
        )
        caption = f"Verdicts at the {100 * self.level:g}% level, and p-values"
        return Document(
            "Orders of integration",
            [
                Facts([*facts, ("Trend", trends.described(self.trend))]),
                Table(caption, ["", "verdict", *_HEADS.values()], pvalues, stubs=2),
                Table("Statistics", ["", "lags", *_HEADS.values()], statistics),
                Paragraph(_KEY + source),
                *document.notes(self.notes),
            ],
        )


def integration_order(
    data: object,
    lags: int | None = None,
    trend: Trend = "ct",
    *,
    bandwidth: int | Rule | None = None,
    level: float = 0.05,
    kernel: Kernel = "bartlett",
    bootstrap: int = 0,
    seed: int = 0,
) -> IntegrationOrder:
    """Classify each series as I(0), I(1), I(2) or explosive.

    Each series is tested over all the dates at which it is observed. It is classified as explosive
    if Hasza and Fuller's test rejects I(2), and the Dickey-Fuller t-ratio of the levels is positive
    and in the upper ``level / 2`` tail of its distribution (Haldrup 1998, section 5.1). Otherwise
    the verdict is that of `dickey_pantula`.

    Parameters
    ----------
    data : DataFrame, Series or array
        The series in levels, one in each column, with at least 20 observations each.
    lags : int, optional
        The number of lagged second differences in the parametric tests. By default it is chosen by
        Akaike's criterion.
    trend : {"n", "c", "ct", "ctt"}, default "ct"
        The deterministic terms in the levels: none, a constant, a linear trend or a quadratic
        trend. The default is valid for any initial level and slope.
    bandwidth : int, "andrews" or "newey_west", optional
        The bandwidth H of `haldrup_z` and `shin_kim`, or the rule that chooses it.
        Lag j gets the kernel's weight at ``j / (H + 1)``. The default is
        ``ceil(4 (T / 100)^(1/4))``.
    level : float, default 0.05
        The significance level of each test.
    kernel : {"bartlett", "parzen", "quadratic_spectral"}, default "bartlett"
        The kernel of the long-run variance, in `haldrup_z` and `shin_kim`.
    bootstrap : int, default 0
        The number of replications of a sieve bootstrap, which then gives the p-value and the
        critical values. It allows for the serial correlation of the errors.
    seed : int, default 0
        The seed of the bootstrap.

    Returns
    -------
    IntegrationOrder
        The verdict for each series, and the six tests of it.

    Raises
    ------
    CointvarError
        If a series has missing values inside the sample, is deterministic, or is too short for the
        test.

    Examples
    --------
    >>> import cointvar as cv
    >>> from cointvar import unitroot
    >>> data = cv.datasets.load("us_money")
    >>> unitroot.integration_order(data[["y"]]).verdicts
    {'y': 'I(1)'}
    """
    frame, settings = as_frame(data), Settings(lags, bandwidth, kernel, Sieve(bootstrap, seed))
    verdicts, all_tests = {}, {}
    notes = list(history.notes(data))
    for name in frame:
        series = checked(frame[[name]])
        steps = sequence(series, settings, trend, "dickey_fuller", level)
        tests = {"dickey_pantula": steps, "dickey_fuller": steps.second_step} | {
            key: joint_test(key, series, settings, trend) for key in JOINT_TESTS
        }
        verdicts[name], doubts = _verdict(name, steps, tests)
        all_tests[name] = tests
        notes += [*doubts, *series.notes, *start_note(series, trend)]
    return IntegrationOrder(verdicts, all_tests, tuple(notes), trend, float(level))


def _verdict(
    name: str, steps: DickeyPantula, tests: Mapping[str, HypothesisTest]
) -> tuple[str, list[str]]:
    levels, level = steps.second_step, steps.level
    rejects = {key: tests[key].pvalue <= level for key in JOINT_TESTS}
    if rejects["hasza_fuller"] and levels.statistic > 0 and levels.pvalue >= 1 - level / 2:
        return "explosive", [
            f"{name!r} appears to have a root above one, since HF rejects I(2) and ADF is in its "
            "upper tail. Growth that the trend does not allow for has the same effect. If the "
            "series grows exponentially, take logs."
        ]
    verdict, is_i2 = f"I({steps.order})", steps.order == 2
    against = [key for key, rejected in rejects.items() if rejected == is_i2]
    if not against:
        return verdict, []
    verb = (("rejects", "reject") if is_i2 else ("does not reject", "do not reject"))[
        len(against) > 1
    ]
    note = (
        f"{name!r} is {verdict} by DP, but {listing(_HEADS[key] for key in against)} {verb} I(2)."
    )
    if is_i2 and all(STATISTICS[key].semiparametric for key in against):
        note += " Negative moving-average errors make Z(F) and SK reject too often."
    return verdict, [note]
