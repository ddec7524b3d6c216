"""The part of a fit that gives its trends, forecasts, responses and simulation."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cointvar._analysis.system import System
from cointvar._model.coefficients import Coefficients
from cointvar._model.process import Process, Shocks


class Dynamics(Coefficients):
    """A fit's trends, forecasts, responses and simulation."""

    @cached_property
    def process(self) -> Process:
        """The estimates as given parameters, with the fit's dates, terms and outside series."""
        rows, matrices = self._estimates.design.rows, self._solved.fitted.matrices
        return Process._of(System.of(self._estimates), rows, matrices)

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
