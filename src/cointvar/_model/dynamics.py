"""The part of a fit that gives its trends, forecasts, responses and simulation."""

from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from cointvar._analysis import leftover_roots
from cointvar._analysis.reestimation import Request
from cointvar._analysis.system import System
from cointvar._errors import require_choice
from cointvar._inference.bootstrap import Resample
from cointvar._model import conditions, process_header
from cointvar._model.bands import bands, require_miss
from cointvar._model.coefficients import Coefficients
from cointvar._model.common_trends import CommonTrends
from cointvar._model.forecast import Forecast
from cointvar._model.impulse_response import ImpulseResponse, VarianceDecomposition
from cointvar._model.process import Kind, Process, Shocks


class Dynamics(Coefficients):
    """A fit's trends, forecasts, responses and simulation."""

    @cached_property
    def process(self) -> Process:
        """The estimates as given parameters, with the fit's dates, terms and outside series."""
        system = System.of(self._estimates)
        return Process._of(
            system,
            _long_run=(self._estimates.design.rows, self._solved.fitted.matrices),
            _caption=process_header.caption(system, self.restrictions, self.convergence.converged),
            _conditions=conditions.check(system, leftover_roots.leftover(self._estimates)),
        )

    def common_trends(self, *, normalize: Any = None) -> CommonTrends:
        """C2 and C1, the trends' weights and loadings, the relations, and the data's parts.

        `normalize` names a variable for each trend of the highest order: its shock has the weight
        1 in that trend, and 0 in the others. An explosive root, or a further one near 1, gives a
        `CointvarWarning`.
        """
        return self.process._common_trends(None, normalize, self._solved.fitted)

    def forecast(
        self,
        steps: int,
        *,
        level: float = 0.05,
        origin: Any = None,
        difference: int = 0,
        exogenous: Any = None,
        regressors: Any = None,
        restricted_regressors: Any = None,
        bootstrap: int = 0,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> Forecast:
        """Dated forecasts, 1 to `steps` periods ahead, with the terms carried forward.

        Parameters
        ----------
        level : float
            The probability that an interval misses.
        origin : date, optional
            The last observation to use; by default the end of the sample.
        difference : {0, 1, 2}
            Forecast the levels, or their first or second differences.
        exogenous, regressors, restricted_regressors : optional
            The paths of these series, by date or from the first date of the forecast. They are
            needed unless the model's own reach that far.
        bootstrap : int
            Replications, for intervals that allow for the errors of estimation. Without them the
            intervals are Gaussian, and take the estimates for the truth.
        """
        request = Request(bootstrap, resample, seed, n_jobs, require_miss(level))
        result = self.process.forecast(
            steps,
            level=level,
            origin=origin,
            difference=difference,
            exogenous=exogenous,
            regressors=regressors,
            restricted_regressors=restricted_regressors,
        )
        # Residuals are smaller than the shocks, by the coefficients spent on fitting them.
        design, residuals = self._estimates.design, self._estimates.residuals
        spent = len(design.z3) + self._solved.fitted.layout.dimension / len(self._names)
        future = (residuals - residuals.mean(axis=0)) * np.sqrt(self.nobs / (self.nobs - spent))
        found = bands(
            self._solved,
            request,
            lambda again, rng: result._mean + result._horizon.error(future, again, rng),
            result._mean,
            "percentile",
        )
        return replace(result, _bands=found)

    def impulse_response(
        self,
        steps: int,
        kind: Kind = "plain",
        *,
        ordering: Any = None,
        difference: int = 0,
        bootstrap: int = 0,
        level: float = 0.05,
        interval: Literal["hall", "percentile"] = "hall",
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> ImpulseResponse:
        """The variables' responses to each equation's shock, at the horizons 0 to `steps`.

        Parameters
        ----------
        kind : {"plain", "orthogonalised", "generalised"}
            A unit in one error; a standard deviation of the Cholesky shocks; or a standard
            deviation in one error, with the others' expected values given it.
        ordering : sequence of str, optional
            The variables in the order of the Cholesky factor; by default the data's.
        difference : {0, 1, 2}
            The responses of the levels, or of their first or second differences.
        bootstrap : int
            Replications for pointwise bands, each with this fit's ranks and restrictions.
        level : float
            The probability that a band misses at one horizon.
        interval : {"hall", "percentile"}
            The replications' quantiles, reflected about the estimate or as they are.
        """
        request = Request(bootstrap, resample, seed, n_jobs, require_miss(level))
        require_choice("interval", interval, ("hall", "percentile"))
        result = self.process.impulse_response(
            steps, kind, ordering=ordering, difference=difference
        )
        found = bands(
            self._solved,
            request,
            lambda system, _: result._shocks.responses(system, steps),
            result._values,
            interval,
        )
        return replace(result, _bands=found)

    def variance_decomposition(
        self,
        steps: int,
        kind: Kind = "orthogonalised",
        *,
        ordering: Any = None,
        difference: int = 0,
        bootstrap: int = 0,
        level: float = 0.05,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> VarianceDecomposition:
        """Each shock's share in the variance of the forecast errors, 1 to `steps` periods ahead.

        The arguments are those of `impulse_response`. Plain shocks have no shares, and the bands
        are the replications' quantiles.
        """
        request = Request(bootstrap, resample, seed, n_jobs, require_miss(level))
        result = self.process.variance_decomposition(
            steps, kind, ordering=ordering, difference=difference
        )
        found = bands(
            self._solved,
            request,
            lambda system, _: result._shocks.shares(system, steps),
            result._values,
            "percentile",
        )
        return replace(result, _bands=found)

    def simulate(
        self,
        seed: int | np.random.Generator = 0,
        *,
        nobs: int | None = None,
        shocks: Shocks = "normal",
        exogenous: Any = None,
        regressors: Any = None,
        restricted_regressors: Any = None,
    ) -> pd.DataFrame:
        """New data of the model's shape, on which the same arguments of `CVAR` work again.

        The rows before the sample, the terms and the outside series are those of the data.

        Parameters
        ----------
        seed : int or Generator
        nobs : int, optional
            Another length for the sample, with the dates and terms carried forward.
        shocks : {"normal", "iid", "wild", "none"} or (nobs, p) array
            Gaussian with covariance `omega`; the centred residuals, drawn with replacement or
            given random signs; zeros; or these very shocks.
        exogenous, regressors, restricted_regressors : optional
            Their paths from the sample's first date, where the model's own should not be used or
            do not reach.
        """
        return self.process.simulate(
            seed,
            nobs=nobs,
            shocks=shocks,
            exogenous=exogenous,
            regressors=regressors,
            restricted_regressors=restricted_regressors,
        )
