"""The recursive tests of Hansen and Johansen (1999): their result, text and chart."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from cointvar._design.specification import Specification
from cointvar._display import document
from cointvar._display.document import (
    Block,
    Document,
    Facts,
    Paragraph,
    Table,
    fixed,
    percent,
    probability,
)
from cointvar._display.result import Result
from cointvar._display.strict_json import plain, records
from cointvar._errors import CointvarError, counted, listing, require_choice, require_level
from cointvar._fitting import description
from cointvar._fitting.solve import Solved
from cointvar._inference.bootstrap import Resampling, require_enough_to_reject
from cointvar._inference.replications import Replications
from cointvar._linalg.arrays import Array, Integers
from cointvar._plots import paths
from cointvar._plots.chart import Chart, Panel, chosen
from cointvar._stability import breaks
from cointvar._stability.recursive_bootstrap import OF_ERRORS, Battery, Key, statistic
from cointvar._stability.windows import Plan

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# By default there are at most this many windows, since every replication estimates them all.
_MOST_WINDOWS = 50
_TITLES = {
    "beta": "Constant beta",
    "known_beta": "Known beta",
    "eigenvalues": "Eigenvalues",
    "likelihood": "Likelihood",
    "prediction": "One-step predictions",
}
_SHORT_RUN = {False: "estimated in each window", True: "concentrated out"}


@dataclass(frozen=True, eq=False, repr=False)
class RecursiveTests(Result):
    """The recursive tests of constancy of Hansen and Johansen (1999), from `Fit.recursive_tests`.

    `table` has a row for each test, and `path` gives a test's statistic by date.

    Attributes
    ----------
    level : float
        The significance level of each test.
    """

    level: float
    _battery: Battery
    _resampling: Resampling
    _paths: Mapping[Key, Array]
    _eigenvalues: Mapping[bool, Array]
    _draws: Mapping[Key, Replications]
    _remarks: tuple[str, ...]

    @property
    def direction(self) -> str:
        """The direction in which the windows grow, ``"forward"`` or ``"backward"``."""
        return "backward" if self._battery.backward else "forward"

    @property
    def table(self) -> pd.DataFrame:
        """The tests: test, concentrated, statistic, date, critical_value and pvalue.

        The statistic is the largest on the test's path, which it reaches at the date; for the
        predictions it is the mean. The critical value at `level` and the p-value are the
        bootstrap's, and NaN without one.
        """
        rows = []
        for key, path in self._paths.items():
            value, draws = float(statistic(key, path)), self._draws.get(key)
            verdict = (draws.critical_value(self.level), draws.pvalue(value)) if draws else ()
            date = self._spec.index[self._rows(key)[path.argmax()]]
            rows.append((*key, value, date, *(verdict or (np.nan, np.nan))))
        names = ["test", "concentrated", "statistic", "date", "critical_value", "pvalue"]
        return pd.DataFrame(rows, columns=names)

    def path(self, test: str, concentrated: bool | None = None) -> pd.Series:
        """Return the statistic of one test at each date.

        Parameters
        ----------
        test : str
            A name in the column ``test`` of `table`.
        concentrated : bool, optional
            Whether the short run is concentrated out. By default it is not, if both were computed.

        Returns
        -------
        Series
            The statistic, by the moving end of the window. A prediction error has its own date.
        """
        require_choice("test", test, self._tests)
        key = Key(test, self._form(concentrated))
        dates = self._spec.index[self._rows(key)]
        return pd.Series(self._paths[key], dates, name=test, copy=True)[:: self._step]

    def eigenvalues(self, concentrated: bool | None = None) -> pd.DataFrame:
        """Return the r largest eigenvalues of the rank test in each window.

        Parameters
        ----------
        concentrated : bool, optional
            Whether the short run is concentrated out. By default it is not, if both were computed.

        Returns
        -------
        DataFrame
            A row for each window, by its moving end, and a column for each eigenvalue, from 1.
        """
        form = self._form(concentrated)
        values, dates = self._eigenvalues[form], self._spec.index[self._rows(Key("", form))]
        return pd.DataFrame(values, dates, range(1, values.shape[1] + 1), copy=True)[:: self._step]

    @property
    def conclusion(self) -> str:
        """The outcome of the tests, in words."""
        table = self.table.dropna(subset="pvalue")
        if not len(table):
            return "Constancy is not tested: without a bootstrap result there are no p-values."
        level, rejected = f"the {percent(self.level)} level", table[table.pvalue <= self.level]
        if not len(rejected):
            return f"None of the {len(table)} tests rejects constancy at {level}. {breaks.POWER}"
        names = []
        for test, rows in rejected.groupby("test", sort=False):
            only = f" (only with the short run {_SHORT_RUN[bool(rows.concentrated.iloc[0])]})"
            names.append(
                _title(test).lower() + only * (len(rows) < int((table.test == test).sum()))
            )
        said = (
            f"At {level}, constancy is rejected by {len(rejected)} of the {len(table)} tests: "
            f"{listing(names)}."
        )
        if rejected.test.isin(OF_ERRORS).all():
            said += " A change in the variances of the errors would be enough to explain that."
        return said

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats about the tests and the windows."""
        fitted, found = self._battery.solved.fitted, []
        if self._draws:
            found.append(
                "Each p-value is for its own test, so the chance that some test rejects a constant "
                f"model is well above {percent(self.level)}."
            )
        if "beta" not in self._tests:
            absent = "beta" if fitted.layout.r else "beta or of the eigenvalues"
            found.append(f"With r = {fitted.layout.r} there is no test of {absent}.")
        if fitted.layout.order == 2:
            found.append(
                "The statistics are those of the first of Johansen's two steps, which leaves gamma "
                "free. So delta and beta1 have no test of their own. The bootstrap draws from the "
                "I(2) fit."
            )
        if fitted.hypothesis:
            known = " The known beta is the fit's restricted one." * ("beta" in self._tests)
            found.append(
                "The windows are estimated without the fit's restrictions, and the bootstrap "
                f"assumes that they are true.{known}"
            )
        if lost := max((x.failed + x.explosive for x in self._draws.values()), default=0):
            found.append(
                f"The bootstrap lost up to {counted(lost, 'replication')} of a test. One that lost "
                "too many has no p-value."
            )
        return (*found, *self._remarks, *breaks.doubts(fitted) * bool(self._draws))

    def plot(self, tests: Any = None) -> "Figure":
        """Plot the path of each test, with its critical value.

        Parameters
        ----------
        tests : str or list of str, optional
            Names in the column ``test`` of `table`. By default all but the single eigenvalues.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which can be changed, shown or saved.
        """
        return recursive_chart(self, tests).figure()

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of strict JSON.

        Returns
        -------
        dict
            The settings, the conclusion, and the rows of `table`, each with its ``path``.
        """
        rows = zip(records(self.table), self._paths, strict=True)
        asked = {
            name: getattr(self._resampling, name) for name in ("replications", "resample", "seed")
        }
        values = {
            name: getattr(self, name) for name in ("direction", "level", "conclusion", "notes")
        }
        table = [row | {"path": plain(self.path(*key))} for row, key in rows]
        model = description.describe(self._spec)
        return {"model": model, **plain(values), "bootstrap": plain(asked), "table": table}

    @property
    def _spec(self) -> Specification:
        return self._battery.solved.fitted.spec

    @property
    def _tests(self) -> list[str]:
        return list(dict.fromkeys(key.test for key in self._paths))

    @property
    def _step(self) -> int:
        return -1 if self._battery.backward else 1

    def _form(self, concentrated: object) -> bool:
        forms = list(self._battery.sizes)
        if concentrated is not None and concentrated not in forms:
            raise CointvarError(
                f"These tests were computed with concentrated={listing(map(str, forms))}, not "
                f"{concentrated!r}."
            )
        return forms[0] if concentrated is None else bool(concentrated)

    def _rows(self, key: Key) -> Integers:
        """The row of the data that each value on a path belongs to."""
        spec, sizes = self._spec, self._battery.sizes[key.concentrated]
        if key.test == "prediction":
            sizes = np.arange(sizes[0], spec.nobs) + 1
        return spec.last + 1 - sizes if self._battery.backward else spec.first - 1 + sizes

    def _facts(self) -> Facts:
        spec, asked, fitted = self._spec, self._resampling, self._battery.solved.fitted
        form = self._form(None)
        sizes, rows = self._battery.sizes[form], self._rows(Key("", form))
        span = (
            f"{len(sizes)}, {self.direction}: they {'begin' if self._battery.backward else 'end'} "
            f"from {spec.date(rows[0])} (T = {sizes[0]}) to {spec.date(rows[-1])}"
        )
        scheme = "i.i.d."
        if asked.resample == "wild" and fitted.layout.r:
            scheme = "wild, but i.i.d. for the likelihood and the predictions"
        drawn = f"{asked.replications} replications, seed {asked.seed}; {scheme}"
        return Facts(
            [
                *description.facts(spec),
                ("Ranks", description.ranks(*fitted.ranks)),
                ("Windows", span),
                ("Bootstrap", drawn if asked.replications else "none"),
            ]
        )

    def _document(self) -> Document:
        table, spec = self.table, self._spec
        tables = [
            Table(
                f"With the short run {_SHORT_RUN[form]}",
                ["", "statistic", "peak", f"{percent(self.level)} crit. value", "p-value"],
                [
                    [
                        *(_title(row.test), fixed(row.statistic, 3)),
                        spec.date(spec.index.get_loc(row.date)),
                        *(fixed(row.critical_value, 3), probability(row.pvalue)),
                    ]
                    for row in table[table.concentrated == form].itertuples()
                ],
            )
            for form in self._battery.sizes
        ]
        key = Paragraph(
            "Each statistic is the largest over the windows, but that of the predictions is the "
            "mean of their squared standardised errors."
        )
        body: list[Block] = [self._facts(), *tables, key, Paragraph(self.conclusion)]
        return Document("Recursive tests of constancy", [*body, *document.notes(self.notes)])


def _title(test: str) -> str:
    return _TITLES.get(test) or test.replace("_", " ").capitalize()


def recursive_tests(
    solved: Solved,
    direction: str,
    start: Any,
    step: int | None,
    concentrated: bool | None,
    level: float,
    resampling: Resampling,
) -> RecursiveTests:
    """Run the tests; with `concentrated` None, both with and without the short run."""
    level, design = require_level(level), solved.fitted.estimates.design
    require_enough_to_reject(resampling.replications, level)
    forms = [False, True][: 1 + bool(design.z3)] if concentrated is None else [concentrated]
    sizes, remarks = {}, []
    for form in forms:
        windows, asked = Plan(direction, start, step, form).windows(design, _MOST_WINDOWS)
        if len(windows.sizes) > 1:
            sizes[bool(form)] = windows.sizes
        if lost := asked - len(windows.sizes):
            cause = "a shift or break is absent or " * bool(form)
            remarks.append(
                f"With the short run {_SHORT_RUN[bool(form)]}, the tests leave out "
                f"{lost} of the {asked} windows, in which {cause}the variables are collinear."
            )
    if not sizes:
        raise CointvarError(
            f"No window but the whole sample can be estimated. {remarks[0]} Try a smaller step, "
            "the other direction, or concentrated=False."
        )
    if concentrated is None and not design.z3:
        remarks.append("The model has no short-run terms, so there is nothing to concentrate out.")
    battery = Battery(solved, direction == "backward", sizes)
    draws = battery.replicate(resampling) if resampling.replications else {}
    return RecursiveTests(level, battery, resampling, *battery.observed(), draws, tuple(remarks))


def recursive_chart(found: RecursiveTests, tests: Any = None) -> Chart:
    """A row of panels for each test, and a column for each treatment of the short run."""
    usual = [test for test in found._tests if test in _TITLES]
    shown, _ = chosen(found._tests, usual if tests is None else tests, "tests")
    points = dict(zip(found._paths, found.table.critical_value, strict=True))
    panels, level = [], percent(found.level)
    for key in (Key(test, form) for test in shown for form in found._battery.sizes):
        title, bound = _title(key.test) + ", concentrated" * key.concentrated, points[key]
        if key.test == "prediction":
            # The test is of the errors' mean, so its critical value says nothing of a single one.
            bound = scipy.special.chdtri(found._spec.p, found.level)
        label = f"{level} critical value" + " (predictions: for one date)" * ("prediction" in shown)
        panels.append(Panel(title, paths.against(found.path(*key), bound, ("statistic", label))))
    end = "first" if found._battery.backward else "last"
    title = f"Recursive tests, by the {end} date of the window"
    return Chart(title, panels, 2 if len(found._battery.sizes) == 2 else None)
