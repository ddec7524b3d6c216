"""The structural shocks of a fit: their matrices, their series, their test and their effects."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from cointvar._display import document as blocks
from cointvar._display.document import Block, Document, Facts, Table, fixed, probability
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._dynamics import bias, simulation
from cointvar._dynamics.bands import INTERVALS, Bands, Request, bands, requested
from cointvar._dynamics.caption import Caption
from cointvar._dynamics.replicas import Replicas, replicate
from cointvar._dynamics.representation import Conditions
from cointvar._dynamics.system import System
from cointvar._errors import CointvarError, counted, listing, require_choice, require_integer
from cointvar._fitting.coefficients import Matrices
from cointvar._fitting.solve import Solved
from cointvar._forecasts.horizons import require_horizon
from cointvar._forecasts.responses import (
    ImpulseResponse,
    VarianceDecomposition,
    require_difference,
    shock_label,
    with_bands,
)
from cointvar._inference import bootstrap_test
from cointvar._inference.bootstrap import Resample, Resampling
from cointvar._inference.bootstrap_test import BootstrapTest
from cointvar._inference.chi_squared import chi_squared
from cointvar._inference.results import HypothesisTest
from cointvar._linalg.arrays import Array
from cointvar._plots import paths
from cointvar._plots.chart import Chart, Panel, chosen
from cointvar._structural import history, identification, impact
from cointvar._structural.history import HistoricalDecomposition
from cointvar._structural.responses import Identified
from cointvar._structural.scheme import MATRICES, Scheme

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CAPTIONS = {
    1: ("Impact effects, B", "Long-run effects, C B"),
    2: (
        "Impact effects, B",
        "Long-run effects on the levels, C1 B",
        "Long-run effects on the growth rates, C2 B",
    ),
}
_KINDS = {1: ("transitory", "permanent"), 2: ("transitory", "I(1)", "I(2)")}
_KIND_WORDS = {
    "I(2)": "Feed the I(2) trends",
    "I(1)": "Last in levels only",
    "permanent": "Permanent",
    "transitory": "Transitory",
}
_TOO_OFTEN = (
    "The chi-squared p-value treats the estimated long-run matrices as known, so it rejects true "
    "restrictions far too often, even in long samples. Use bootstrap_lr_test, or "
    "--bootstrap on the command line."
)
_SOMEWHAT_OFTEN = (
    "In samples of the usual size the chi-squared p-value can reject true restrictions too often. "
    "Use bootstrap_lr_test, or --bootstrap on the command line."
)
_CORRECTED = (
    "The statistic's distribution depends on the speed of adjustment, which is overestimated, so "
    "the samples come from the fit less its bias. Where adjustment is slow, the test has little "
    "power."
)


@dataclass(frozen=True, eq=False, repr=False)
class StructuralShocks(Result):
    """Identified shocks, as returned by `Fit.structural`.

    The model's errors are ``e[t] = impact u[t]``, where the shocks u are uncorrelated and have
    variance 1. The matrices have a row for each variable and a column for each shock. The response
    at horizon h tends to `long_run` or, for an I(2) fit, to ``(h + 1) long_run2 + long_run``.
    """

    _caption: Caption
    _conditions: Conditions
    _solved: Solved
    _system: System
    _shocks: Identified
    _bands: Bands | None = None

    @property
    def names(self) -> tuple[int | str, ...]:
        """The shocks' names or, if none were given, their numbers from 1."""
        return self._shocks.scheme.labels

    @property
    def restrictions(self) -> tuple[str, ...]:
        """The restrictions that were given as text."""
        return self._shocks.scheme.echo

    @property
    def impact(self) -> pd.DataFrame:
        """The effects B in the period of the shock: (p, p)."""
        return self._matrices(self._effects)["impact"]

    @property
    def long_run(self) -> pd.DataFrame:
        """The long-run effects C B or, for an I(2) fit, C1 B: (p, p)."""
        return self._matrices(self._effects)["long_run"]

    @property
    def long_run2(self) -> pd.DataFrame:
        """The long-run effects C2 B on the first differences, which are zero for an I(1) fit."""
        return self._frame(self._shocks.solution.effects[2])

    @property
    def kinds(self) -> pd.Series:
        """How long each shock's effects last, as estimated.

        A shock is ``"permanent"`` or ``"transitory"``. For an I(2) fit, the permanent ones are
        ``"I(2)"`` if they feed the I(2) trends, and ``"I(1)"`` if they only shift the levels.
        """
        orders = np.arange(len(self._effects))[:, None] * self._effects.any(axis=1)
        kinds = [_KINDS[self._system.order][k] for k in orders.max(axis=0)]
        return pd.Series(kinds, list(self.names), name="kind")

    @property
    def series(self) -> pd.DataFrame:
        """The estimated shocks u, with a row for each date of the sample: (nobs, p)."""
        spec, residuals = self._system.spec, self._solved.fitted.estimates.residuals
        values = np.linalg.solve(self._effects[0], residuals.T).T
        return pd.DataFrame(values, spec.index[spec.first : spec.last + 1], list(self.names))

    @property
    def level(self) -> float | None:
        """One minus the nominal coverage of `lower` and `upper`; None without a bootstrap."""
        return self._bands.request.level if self._bands else None

    @property
    def lower(self) -> Matrices | None:
        """The matrices' lower limits, as in ``lower.impact``; None without a bootstrap."""
        return self._matrices(self._bands.lower) if self._bands else None

    @property
    def upper(self) -> Matrices | None:
        """The matrices' upper limits, as in ``upper.impact``; None without a bootstrap."""
        return self._matrices(self._bands.upper) if self._bands else None

    @property
    def llf(self) -> float:
        """The Gaussian log-likelihood of the fit with B B' as the errors' covariance."""
        return self._solved.fitted.estimates.llf - self.lr_test.statistic / 2

    @cached_property
    def lr_test(self) -> HypothesisTest:
        """The likelihood-ratio test of the over-identifying restrictions, given the fit.

        Without such restrictions it has 0 degrees of freedom and no p-value.
        """
        scheme, df = self._shocks.scheme, self._shocks.count.df
        estimated = df and scheme.lasting
        return chi_squared(
            "Likelihood-ratio test of the shocks' restrictions",
            self._shocks.restrictions or "no restrictions",
            self._system.spec.nobs * self._shocks.solution.loss if df else 0.0,
            df,
            "if the long-run matrices were known" if estimated else "for Gaussian errors",
            {"observations": self._system.spec.nobs},
            [_TOO_OFTEN if estimated else _SOMEWHAT_OFTEN] if df else [],
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that warn of limits to the interpretation of this result."""
        found = [*self._caption.notes, *self._conditions.warnings, *self.lr_test.notes]
        found += self._bands.notes if self._bands else ()
        solution = self._shocks.solution
        if 0 < solution.agreeing < impact.AGREEING:
            found.append(
                f"Only {solution.agreeing} of {solution.starts} starts reached this maximum, so "
                "there may be a higher one."
            )
        if self._system.s2:
            found.append(
                "The response at horizon h tends to (h + 1) C2 B + C1 B. An entry of C1 B is the "
                "final effect on the level only where that of C2 B is zero."
            )
        if outside := self._system.spec.exogenous.names:
            found.append(f"The path of {listing(outside)} is held fixed, and has no shock.")
        return tuple(found)

    def bootstrap_lr_test(
        self,
        replications: int = 999,
        seed: int = 0,
        *,
        resample: Resample = "iid",
        n_jobs: int = -1,
    ) -> BootstrapTest:
        """Bootstrap the test of the over-identifying restrictions.

        The model, its long-run matrices and the shocks are estimated again on each sample, with
        the errors' covariance transformed to obey the restrictions. With long-run restrictions,
        the samples come from the fit less the bias of its adjustment.

        Parameters
        ----------
        replications : int, default 999
            The number of bootstrap samples.
        seed : int, default 0
            The seed of the random draws. The same seed gives the same result, whatever `n_jobs` is.
        resample : {"iid", "wild"}, default "iid"
            How the bootstrap draws its errors, as in `Fit.impulse_response`.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        BootstrapTest
            The statistic of `lr_test`, with its bootstrap p-value.
        """
        count = require_integer("replications", replications, 1)
        resampling, shocks = Resampling(count, resample, seed, n_jobs), self._shocks
        if not shocks.count.df:
            raise CointvarError(
                "These shocks are exactly identified, so there is nothing to test. Add a "
                "restriction to over-identify them."
            )

        solved, truth = self._solved, None
        if shocks.slow:
            truth = bias.corrected(solved, resampling)
            truth = truth if truth and np.isfinite(shocks.solve(truth)[1]).all() else None
        stretch = shocks.stretch(truth)

        def statistic(again: Replicas, _: object) -> Array:
            if shocks.slow:
                again = replace(again, omega=stretch @ again.omega @ stretch.T)
            return again.spec.nobs * shocks.solve(again)[1]

        # Stretched errors would move the relations more than the data's do, and so determine the
        # long run too well, above all where the statistic is large. So only Omega is stretched.
        errors = None if shocks.slow else shocks.errors()
        draws = replicate(solved, resampling, statistic, 1, errors, truth=truth)
        root = solved.fitted.estimates.explosive_root
        test = replace(self.lr_test, notes=(_CORRECTED,) * bool(truth))
        return bootstrap_test.from_draws(test, draws, resampling, root)

    def impulse_response(
        self,
        steps: int,
        *,
        difference: int = 0,
        relations: bool = False,
        bootstrap: int = 0,
        level: float = 0.05,
        interval: Literal["hall", "basic", "percentile"] = "hall",
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> ImpulseResponse:
        """Compute the responses to one standard deviation of each shock.

        Parameters
        ----------
        steps : int
            The longest horizon. Responses are computed for the horizons 0 to `steps`.
        difference : {0, 1, 2}, default 0
            Use 0 for the levels, 1 for the first differences and 2 for the second differences.
        relations : bool, default False
            Give the responses of the stationary relations in place of the variables': beta' X, plus
            delta' dX for an I(2) fit.
        bootstrap : int, default 0
            The number of bootstrap replications for pointwise bands. Each one estimates the model
            and the shocks again. With 0 there are no bands.
        level, interval, resample, seed, n_jobs
            The settings of the bands, as in `Fit.impulse_response`.

        Returns
        -------
        ImpulseResponse
            The responses by horizon, variable and shock, with bands if they were requested.
        """
        request = requested(level, bootstrap, resample, seed, n_jobs)
        require_choice("interval", interval, INTERVALS)
        shocks = self._responding(difference, relations, request)
        steps = require_horizon(steps, 0, len(self.names))
        simulation.require_finite(values := shocks.responses(self._system, steps), "response")
        found = ImpulseResponse(self._caption, self._system, shocks, values)
        return with_bands(found, self._solved, request, steps, interval)

    def variance_decomposition(
        self,
        steps: int,
        *,
        difference: int = 0,
        relations: bool = False,
        bootstrap: int = 0,
        level: float = 0.05,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> VarianceDecomposition:
        """Compute each shock's share in the variance of the forecast errors.

        Parameters
        ----------
        steps : int
            The longest horizon. Shares are computed for forecasts 1 to `steps` periods ahead.
        difference, relations
            The series whose variance is divided, as in `impulse_response`.
        bootstrap, level, resample, seed, n_jobs
            The settings of the bands, as in `Fit.variance_decomposition`.

        Returns
        -------
        VarianceDecomposition
            The shares by horizon, variable and shock. They add up to one over the shocks.
        """
        request = requested(level, bootstrap, resample, seed, n_jobs)
        shocks = self._responding(difference, relations, request)
        steps = require_horizon(steps, 1, len(self.names))
        simulation.require_finite(shocks.responses(self._system, steps - 1), "response")
        values = shocks.shares(self._system, steps)
        found = VarianceDecomposition(self._caption, self._system, shocks, values)
        return with_bands(found, self._solved, request, steps, "hall")

    def historical_decomposition(
        self, start: Any = None, *, difference: int = 0
    ) -> HistoricalDecomposition:
        """Split the data into a baseline and the contribution of each shock.

        Parameters
        ----------
        start : date, optional
            The first date whose shocks are counted; the earlier ones go into the baseline. The
            default is the start of the sample.
        difference : {0, 1, 2}, default 0
            Use 0 for the levels, 1 for the first differences and 2 for the second differences.

        Returns
        -------
        HistoricalDecomposition
            The parts by date. ``result["m"]`` has the column ``"baseline"`` and one for each
            shock, which add up to m.
        """
        return history.decompose(self._caption, self._system, self._shocks, start, difference)

    def plot(self, shocks: Any = None) -> "Figure":
        """Plot the series of the shocks.

        Parameters
        ----------
        shocks : int, str or list, optional
            The shocks to plot, as in `names`. By default all are shown, or the first ones if there
            are many.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which can be changed or saved.
        """
        (names, omitted), series = chosen(self.names, shocks, "shocks"), self.series
        panels = [Panel(shock_label(name), paths.line(series[name], around=0)) for name in names]
        return Chart(f"Structural shocks, in standard deviations{omitted}", panels).figure()

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The model, the scheme, the matrices with any limits, the test and the series. Each
            DataFrame becomes a dictionary with the keys `index`, `columns` and `data`.
        """
        spec = self._system.spec
        dates = [spec.date(row) for row in range(spec.first, spec.last + 1)]
        own = ("names", "restrictions", *MATRICES, "level", "lower", "upper", "llf", "lr_test")
        return plain(
            {"model": self._caption.model, "transitory": self._shocks.scheme.transitory}
            | {name: getattr(self, name) for name in own}
            | {"kinds": list(self.kinds), "bootstrap": self._bands}
            | {"series": self.series.set_axis(dates), "notes": self.notes}
        )

    @property
    def _effects(self) -> Array:
        return self._shocks.solution.effects[: 1 + self._system.order]

    def _frame(self, matrix: Array) -> pd.DataFrame:
        variables = list(self._system.spec.variables.names)
        return pd.DataFrame(matrix, variables, list(self.names), copy=True)

    def _matrices(self, effects: Array) -> Matrices:
        return Matrices(dict(zip(MATRICES, map(self._frame, effects), strict=False)))

    def _responding(self, difference: object, relations: object, request: Request) -> Identified:
        if not isinstance(relations, bool | np.bool_):
            raise CointvarError(f"relations must be True or False, not {relations!r}.")
        fitted = self._solved.fitted
        if relations and not self._system.r:
            raise CointvarError("With r = 0 there are no relations. Leave out relations=True.")
        restricted = relations and request.resampling.replications and fitted.hypothesis
        if restricted and not fitted.status["beta"].generic.all():
            raise CointvarError(
                "The fit's restrictions do not identify every relation, so the replications' "
                "relations cannot be matched with the fit's. Identify beta, or leave out bootstrap."
            )
        order = require_difference(difference)
        return replace(self._shocks, difference=order, relations=bool(relations))

    def _document(self) -> Document:
        scheme, solution, test = self._shocks.scheme, self._shocks.solution, self.lr_test
        facts = [("Identified by", self._shocks.restrictions)] * bool(self._shocks.restrictions)
        for kind, words in _KIND_WORDS.items():
            if len(own := np.flatnonzero(self.kinds == kind)):
                facts.append((words, scheme.named(own)))
        how = "in closed form"
        if solution.starts:
            how = (
                f"by a search; {solution.agreeing} of {solution.starts} starts reached the maximum"
            )
        facts.append(("Estimated", how))
        verdict = "none: the shocks are exactly identified"
        if test.df:
            verdict = (
                f"{fixed(test.statistic, 3)} with {counted(test.df, 'degree')} of freedom, "
                f"chi-squared p-value {probability(test.pvalue)}"
            )
        facts.append(("LR test", verdict))
        facts += [("Intervals", self._bands.words)] if self._bands else []
        body: list[Block] = [Facts(self._caption.facts + facts)]
        layers = [self._effects, *([self._bands.lower, self._bands.upper] if self._bands else [])]
        heads = [h for x in self.names for h in (shock_label(x), "lower", "upper")[: len(layers)]]
        for caption, cells in zip(_CAPTIONS[self._system.order], np.stack(layers, 3), strict=True):
            rows = [
                [name, *map(blocks.significant, row.ravel())]
                for name, row in zip(self._system.spec.variables.names, cells, strict=True)
            ]
            body.append(Table(caption, ["", *heads], rows, together=len(layers)))
        return Document("Structural shocks", body + blocks.notes(self.notes))


def identify(
    solved: Solved,
    caption: Caption,
    conditions: Conditions,
    scheme: Scheme,
    flip: object,
    request: Request,
) -> StructuralShocks:
    """Estimate the shocks that `scheme` identifies, with intervals if there is a `request`."""
    system, flipped = System.of(solved.fitted.estimates), scheme.positions(flip, "flip")
    count = identification.count(scheme, system)
    solution = impact.estimate(scheme, count, system, flipped)
    shocks = Identified("structural", (), 0, solved.fitted, scheme, count, solution)
    kept = 1 + system.order
    limits = bands(
        solved,
        request,
        lambda again, _: shocks.solve(again)[0][:, :kept],
        solution.effects[:kept],
        "hall",
        shocks.method(solved.fitted),
        sized=True,
    )
    return StructuralShocks(caption, conditions, solved, system, shocks, limits)
