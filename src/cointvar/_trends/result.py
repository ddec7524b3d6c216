"""The common trends of a process: their matrices, their series and the decomposition."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from cointvar._display import document as blocks
from cointvar._display.document import Block, Document, Equations, Facts, Paragraph, Table
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._dynamics.bands import Bands, Request
from cointvar._dynamics.caption import Caption
from cointvar._dynamics.representation import Conditions
from cointvar._dynamics.system import System
from cointvar._errors import CointvarError, counted, listing, require_choice
from cointvar._fitting import description
from cointvar._fitting.coefficients import Matrices
from cointvar._fitting.solve import Solved
from cointvar._fitting.standard_errors import inflation_of, spread_of
from cointvar._linalg.arrays import Array
from cointvar._plots import paths
from cointvar._plots.chart import Chart, Panel, chosen
from cointvar._restrictions.fitted import Fitted
from cointvar._trends import decomposition, intervals
from cointvar._trends.matrices import Trends
from cointvar._trends.relations import Split, series, split

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MATRICES = ("c2", "c1", "weights2", "loadings2", "weights1", "loadings1")
_SERIES = ("trends2", "trends1", "relations", "polynomial_relations", "direct_relations")
# With more variables, standard errors take seconds and wait until they are asked for.
_QUICK = 12
_CAPTIONS = {
    "weights2": "Weights of the shocks in the I(2) trends",
    "loadings2": "Loadings of the I(2) trends",
    "weights1": "Weights of the shocks in the I(1) trends",
    "loadings1": "Loadings of the I(1) trends",
}
_IMPACT = {
    1: {"c1": "Long-run impact C, with a column for each shock"},
    2: {
        "c2": "C2: the effect of each column's shock, cumulated twice",
        "c1": "C1: the effect of each column's shock, cumulated once",
    },
}
_TOO_SMALL = (
    "These standard errors are asymptotic, and can be much too small in samples of the usual "
    "size. For bootstrap intervals, use fit.common_trends(bootstrap=999). If a hypothesis can be "
    "imposed as restrictions, test it with bootstrap_lr_test."
)
_PARTS = {"i2": "I(2) part", "i1": "I(1) part"}


@dataclass(frozen=True, eq=False, repr=False)
class CommonTrends(Result):
    """The common-trends representation of a fitted model or a process.

    ``X[t] = c2 (e cumulated twice) + c1 (e cumulated) + stationary and deterministic terms``

    It holds these matrices, the weights and loadings of the trends, and a fit's standard errors
    and bootstrap intervals. The trends, the relations and the `decomposition` are series over the
    sample. Names that end in 2 belong to the I(2) trends, and are empty or zero if there are none.

    Attributes
    ----------
    conditions : Conditions
        The check of the I(1) or I(2) condition.
    """

    _caption: Caption
    _trends: Trends
    _long_run: tuple[tuple[str, ...], Mapping[str, Array]]
    conditions: Conditions
    _fitted: Fitted | None = None
    _bands: Bands | None = None

    @property
    def c(self) -> pd.DataFrame:
        """The long-run impact matrix of an I(1) process, which is its `c1`: (p, p)."""
        if self._system.s2:
            raise CointvarError("With I(2) trends there is no single matrix C. Use c2 and c1.")
        return self.c1

    @property
    def c2(self) -> pd.DataFrame:
        """The coefficients of the shocks cumulated twice, with a column for each shock: (p, p).

        The impulse response at horizon h approaches ``(h + 1) c2 + c1``.
        """
        return self._matrix("c2")

    @property
    def c1(self) -> pd.DataFrame:
        """The coefficients of the shocks cumulated once: (p, p)."""
        return self._matrix("c1")

    @property
    def weights2(self) -> pd.DataFrame:
        """The shocks' weights in the I(2) trends, alpha2: (p, s2)."""
        return self._matrix("weights2")

    @property
    def loadings2(self) -> pd.DataFrame:
        """The I(2) trends' loadings, with ``c2 = loadings2 weights2'``: (p, s2)."""
        return self._matrix("loadings2")

    @property
    def weights1(self) -> pd.DataFrame:
        """The shocks' weights in the I(1) trends: alpha_perp or, beside I(2) trends, alpha1."""
        return self._matrix("weights1")

    @property
    def loadings1(self) -> pd.DataFrame:
        """The loadings of the I(1) trends, ``c1 bar(weights1)``: (p, s).

        Without I(2) trends, ``c1 = loadings1 weights1'``.
        """
        return self._matrix("loadings1")

    @property
    def std_errors(self) -> Matrices:
        """The delta-method standard errors of the impact matrices, weights and loadings.

        They are NaN where an entry is fixed or not identified.
        """
        return self._frames(self._errors)

    @property
    def level(self) -> float | None:
        """One minus the nominal coverage of `lower` and `upper`; None without a bootstrap."""
        return self._bands.request.level if self._bands else None

    @property
    def lower(self) -> Matrices | None:
        """The lower limits of the bootstrap intervals, as in ``lower.c1``; None without one.

        They are laid out as `std_errors` are, with NaN where an entry is fixed or not identified.
        """
        return self._limits(self._bands.lower) if self._bands else None

    @property
    def upper(self) -> Matrices | None:
        """The upper limits of the bootstrap intervals, laid out as `lower` is."""
        return self._limits(self._bands.upper) if self._bands else None

    @property
    def t_ratios(self) -> Matrices:
        """The impact matrices, weights and loadings divided by their standard errors."""
        return Matrices({name: getattr(self, name) / e for name, e in self.std_errors.items()})

    @property
    def trends2(self) -> pd.DataFrame:
        """The I(2) trends: ``weights2' e``, cumulated twice."""
        return self._dated(self._cumulated.cumsum(axis=0) @ self._trends.matrices["weights2"])

    @property
    def trends1(self) -> pd.DataFrame:
        """The I(1) trends: ``weights1' e``, cumulated."""
        return self._dated(self._cumulated @ self._trends.matrices["weights1"])

    @property
    def relations(self) -> pd.DataFrame:
        """The r stationary relations: ``beta' X*[t]`` and, in the I(2) model, ``delta' dX*[t]``."""
        matrices = self._long_run[1]
        return self._series(matrices["beta"], matrices.get("delta"))

    @property
    def polynomial_relations(self) -> pd.DataFrame:
        """The smallest set of `relations` that need the differences in order to be stationary."""
        return self.relations.iloc[:, self._split.polynomial]

    @property
    def direct_relations(self) -> pd.DataFrame:
        """The relations that are stationary without the differences.

        Each is one of the `relations`, minus the multiples of the `polynomial_relations` that
        cancel its differences.
        """
        found = self._split
        return self._series(found.beta, found.delta).set_axis(self.direct_beta.columns, axis=1)

    @property
    def direct_beta(self) -> pd.DataFrame:
        """The coefficients of X* in the `direct_relations`."""
        return self._direct(self._split.beta)

    @property
    def direct_delta(self) -> pd.DataFrame:
        """The coefficients of dX* in the `direct_relations`, zero but for deterministic terms.

        The trend's is an intercept, and a trend break's is a step from the date of the break on.
        """
        return self._direct(self._split.delta)

    @property
    def i1_relations(self) -> pd.DataFrame:
        """The combinations ``beta1' X*[t]``, which are I(1); an I(1) model has none."""
        matrices = self._long_run[1]
        return self._series(matrices.get("beta1", matrices["beta"][:, :0]), None)

    @property
    def decomposition(self) -> pd.DataFrame:
        """Parts that add up to the data; ``decomposition["i2"]`` has a column for each variable.

        The parts are ``"i2"``, ``"i1"``, ``"stationary"``, ``"deterministic"`` and, in a model with
        exogenous series or regressors, ``"exogenous"``.
        """
        standard, names = self._trends.standard, list(self._system.spec.variables.names)
        parts = decomposition.decompose(self._observed, standard["c2"], standard["c1"])
        frames = {name: self._dated(part).set_axis(names, axis=1) for name, part in parts.items()}
        return pd.concat(frames, axis=1, names=["part", "variable"])

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that warn of limits to the interpretation of this result."""
        system = self._system
        found = [n for n in self._caption.notes if "explosive" not in n]
        found += self.conditions.warnings
        if system.s2 and self.weights1.size:
            found.append(
                "The I(1) trends' weights and loadings use orthogonality, so they depend on "
                "the variables' units. C2, C1 and the I(2) trends do not."
            )
        if outside := system.spec.exogenous.names:
            found.append(
                f"These trends are conditional on {listing(outside)}. The model does not "
                "describe any trends in the exogenous series."
            )
        if self._bands:
            found += self._bands.notes
            if system.unit_roots and not np.isnan(self._bands.lower).all():
                found += intervals.notes(self._trends, self._bands)
        return tuple(found)

    def plot(
        self,
        kind: Literal["trends", "relations", "decomposition"] = "trends",
        variables: Any = None,
    ) -> "Figure":
        """Plot the common trends, the relations or the decomposition of the data.

        Parameters
        ----------
        kind : {"trends", "relations", "decomposition"}, default "trends"
            The series to plot.
        variables : str or list of str, optional
            The variables to plot. By default all are shown, or the first ones if there are many.
            This applies only to the decomposition.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which can be changed or saved.
        """
        return _chart(self, kind, variables).figure()

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The matrices, the series and the check of the conditions. Each DataFrame becomes a
            dictionary with the keys `index`, `columns` and `data`. Series that cannot be computed
            are None, as are the standard errors of a process or of more than 12 variables,
            and `level`, `lower`, `upper` and `bootstrap` if there was no bootstrap.
        """
        dated = dict.fromkeys((*_SERIES, "i1_relations", "decomposition"))
        # Without data there are no series, and an explosive process may have no parts.
        with suppress(CointvarError):
            for name in dated:
                dated[name] = getattr(self, name)
        checked = plain(self.conditions) | {"holds": self.conditions.holds}
        return plain(
            {"model": self._caption.model, "conditions": checked}
            | {
                name: getattr(self, name)
                for name in (*_MATRICES, "direct_beta", "direct_delta", "notes")
            }
            | {"std_errors": self.std_errors if self._quick else None}
            | {"level": self.level, "lower": self.lower, "upper": self.upper}
            | {"bootstrap": self._bands}
            | dated
        )

    @property
    def _system(self) -> System:
        return self._trends.system

    @property
    def _quick(self) -> bool:
        return self._fitted is not None and self._system.spec.p <= _QUICK

    @property
    def _identified(self) -> bool:
        """Whether the weights of the I(1) trends are identified."""
        if self._fitted is None or not self._system.s2:
            return True
        return bool(self._fitted.status["alpha1"].at_estimate.all())

    @property
    def _observed(self) -> System:
        if not self._system.spec.nobs and "sample" in self._caption.model:
            raise CointvarError(
                f"The first {counted(self._system.spec.lags, 'row')} of data give the initial "
                "values, and the series need more. Give more rows."
            )
        if not self._system.spec.nobs:
            raise CointvarError(
                "Series need data, beyond the initial values. Give them, as in "
                "process.common_trends(process.simulate(nobs=200))."
            )
        return self._system

    @cached_property
    def _cumulated(self) -> Array:
        return self._observed.shocks(self._system.spec).cumsum(axis=0)

    @cached_property
    def _split(self) -> Split:
        return split(self._system, *self._long_run)

    @cached_property
    def _errors(self) -> dict[str, Array]:
        if (fitted := self._fitted) is None:
            raise CointvarError(
                "A Process takes its parameters as given, so they have no standard errors. Use "
                "fit.common_trends()."
            )
        spread, inflation = spread_of(fitted, "auto"), inflation_of(fitted)
        errors = self._trends.errors(fitted.estimates.design, spread, inflation)
        if not self._identified:
            errors["weights1"][:] = errors["loadings1"][:] = np.nan
        return errors

    def _limits(self, row: Array) -> Matrices:
        found = intervals.separated(row, self._trends.standard)
        return self._frames(
            {name: np.where(np.isnan(e), np.nan, found[name]) for name, e in self._errors.items()}
        )

    def _frames(self, matrices: Mapping[str, Array]) -> Matrices:
        frames = {name: self._labelled(name, m) for name, m in matrices.items()}
        return Matrices(frames | ({} if self._system.s2 else {"c": frames["c1"]}))

    def _matrix(self, name: str) -> pd.DataFrame:
        return self._labelled(name, self._trends.matrices[name])

    def _labelled(self, name: str, matrix: Array) -> pd.DataFrame:
        names = list(self._system.spec.variables.names)
        columns = names if name.startswith("c") else pd.RangeIndex(1, matrix.shape[1] + 1)
        return pd.DataFrame(matrix, names, columns, copy=True)

    def _direct(self, matrix: Array) -> pd.DataFrame:
        numbers = [j + 1 for j in self._split.direct]
        return pd.DataFrame(matrix, list(self._long_run[0]), numbers, copy=True)

    def _series(self, beta: Array, delta: Array | None) -> pd.DataFrame:
        return self._dated(series(self._observed.spec, self._long_run[0], beta, delta))

    def _dated(self, values: Array) -> pd.DataFrame:
        spec = self._system.spec
        dates = spec.index[spec.first : spec.last + 1]
        return pd.DataFrame(values, dates, pd.RangeIndex(1, values.shape[1] + 1))

    def _document(self) -> Document:
        return _document(self)


def bootstrapped(trends: CommonTrends, solved: Solved, request: Request) -> CommonTrends:
    """Add bootstrap intervals to the `trends` of a fit, if they are requested."""
    return replace(trends, _bands=intervals.bootstrap(solved, request, trends._trends))


def _document(trends: CommonTrends) -> Document:
    """The header, the condition, the matrices with their errors, the relations and the caveats."""
    found, counts = trends.conditions, (trends.weights2.shape[1], trends.weights1.shape[1])
    kinds = [counted(n, f"I({d}) trend") for d, n in zip((2, 1), counts, strict=True) if n]
    verdict = "holds" if found.holds else "fails" if found.explosive else "barely holds"
    verdict += f": {counted(found.unit_roots, 'root')} at one"
    if found.largest_root >= 0:
        verdict += f", the largest other of modulus {found.largest_root:.3f}"
    facts = [("Trends", listing(kinds) or "none"), (f"I({found.order}) condition", verdict)]
    facts += [("Intervals", trends._bands.words)] if trends._bands else []
    body = [Facts(trends._caption.facts + facts), *_matrices(trends), *relation_blocks(trends)]
    return Document("Common trends", [*body, *blocks.notes(trends.notes)])


def _matrices(trends: CommonTrends) -> Iterator[Block]:
    if not trends.conditions.unit_roots:
        yield Paragraph("With r = p no shock has a permanent effect, so C is zero.")
        return
    errors = trends.std_errors if trends._quick else None
    lower, upper = trends.lower, trends.upper
    for name, caption in (_CAPTIONS | _IMPACT[trends.conditions.order]).items():
        if not (frame := getattr(trends, name)).size:
            continue
        if lower is not None and upper is not None:
            yield _with_limits(caption, frame, lower[name], upper[name], _fixed(trends, name))
        elif errors is None:
            yield blocks.matrix(caption, frame)
        else:
            yield blocks.matrix_with_errors(caption, frame, errors[name], _fixed(trends, name))
    if lower is None and errors is not None:
        yield Paragraph(_TOO_SMALL)


def _fixed(trends: CommonTrends, name: str) -> pd.DataFrame:
    # Only the I(1) trends beside I(2) trends can lack identification, and then all do.
    identified = trends._identified or name[-1] == "2" or name == "c1"
    return trends.std_errors[name].isna() & identified


def _with_limits(
    caption: str, frame: pd.DataFrame, lower: pd.DataFrame, upper: pd.DataFrame, fixed: pd.DataFrame
) -> Table:
    def cells(name: str, j: Any) -> list[str]:
        ends = [limit.at[name, j] for limit in (lower, upper)]
        marks = ["n/a" if np.isnan(x) else blocks.significant(x) for x in ends]
        return [
            blocks.significant(frame.at[name, j]),
            *(["fixed", ""] if fixed.at[name, j] else marks),
        ]

    rows = [[name, *(cell for j in frame for cell in cells(name, j))] for name in frame.index]
    heads = ["", *(head for j in frame for head in (str(j), "lower", "upper"))]
    return Table(caption, heads, rows, together=3)


def relation_blocks(trends: CommonTrends) -> Iterator[Block]:
    """Report which relations of an I(2) model need the differences, and write out the others."""
    if "delta" not in trends._long_run[1]:
        return
    if needing := [j + 1 for j in trends._split.polynomial]:
        subject = "Relation {} needs" if len(needing) == 1 else "Relations {} need"
        yield Paragraph(f"{subject.format(listing(needing))} the differences to be stationary.")
    if (beta := trends.direct_beta).size:
        # The difference of the trend is the intercept, which has no name.
        delta = trends.direct_delta.rename(lambda name: "" if name == "trend" else f"d({name})")
        terms = pd.concat([beta, delta[delta.index != ""], delta[delta.index == ""]])
        lines = [[f"({j})", *description.weighted_sum(terms[j].items())] for j in terms]
        yield Equations("Relations that are stationary without the differences", lines)


def _chart(found: CommonTrends, kind: str, variables: Any = None) -> Chart:
    """The chart of this `kind`."""
    require_choice("kind", kind, ("trends", "relations", "decomposition"))
    if kind == "decomposition":
        return _decomposition_chart(found, variables)
    if variables is not None:
        raise CointvarError(f"The {kind} combine all the variables. Leave `variables` out.")
    return trends_chart(found) if kind == "trends" else relations_chart(found)


def relations_chart(found: CommonTrends) -> Chart:
    """The stationary relations about their means, and then the combinations that are I(1)."""
    panels = [
        Panel(f"Stationary relation {j}", paths.line(series, around=series.mean()))
        for j, series in found.relations.items()
    ]
    panels += [Panel(f"I(1) combination {j}", paths.line(x)) for j, x in found.i1_relations.items()]
    if not panels:
        raise CointvarError("With r = 0 there is no relation to plot. Plot the trends instead.")
    panels, omitted = chosen(panels, None, "relations")
    return Chart(f"The relations{omitted}", panels)


def trends_chart(found: CommonTrends) -> Chart:
    """Chart each common trend in a panel of its own."""
    panels = [
        Panel(f"I({order}) trend {j}", paths.line(series, around=0))
        for order, frame in ((2, found.trends2), (1, found.trends1))
        for j, series in frame.items()
    ]
    if not panels:
        raise CointvarError("With r = p there is no trend to plot. Plot the relations instead.")
    panels, omitted = chosen(panels, None, "trends")
    return Chart(f"The common trends{omitted}", panels)


def _decomposition_chart(found: CommonTrends, variables: Any = None) -> Chart:
    """A row for each variable, and a column for each part of it that is not zero throughout."""
    parts = found.decomposition
    names, omitted = chosen(list(found.c1), variables, "variables")
    kinds = [kind for kind in parts.columns.unique(0) if parts[kind].to_numpy().any()]
    panels = [
        Panel(f"{name}: {_PARTS.get(kind, f'{kind} part')}", paths.line(parts[kind, name]))
        for name in names
        for kind in kinds
    ]
    return Chart(f"Parts that add up to the data{omitted}", panels, len(kinds))
