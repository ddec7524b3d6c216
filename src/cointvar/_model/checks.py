"""The part of a fit that gives its diagnostics and stability."""

from typing import Any, Literal

from cointvar._design.forms import Forms
from cointvar._inference.bootstrap import Resample
from cointvar._inference.rank_test import Request
from cointvar._model import stability
from cointvar._model.coefficients import Coefficients
from cointvar._model.diagnostics import Diagnostics, diagnose
from cointvar._model.recursive import Direction, Plan
from cointvar._model.recursive_beta import RecursiveBeta, recursive_beta
from cointvar._model.recursive_ranks import RecursiveRanks, recursive_ranks
from cointvar._model.residual_checks import battery
from cointvar._model.stability import Draws, StabilityTest


class Checks(Coefficients):
    """A fit's diagnostics and stability."""

    def diagnostics(
        self,
        lags: int | None = None,
        *,
        arch_lags: int | None = None,
        threshold: float | None = None,
        level: float = 0.05,
        shuffles: int | None = None,
        seed: int = 0,
    ) -> Diagnostics:
        """Test the residuals, list the large ones with their dummies, and look at the roots.

        Parameters
        ----------
        lags, arch_lags : int
            The orders of autocorrelation and of ARCH: 4 and 2, or less if the sample is short.
        threshold : float
            The standard deviations above which a residual is large. By default, normal errors
            pass it anywhere in the sample with a chance of `level`.
        shuffles : int
            Random orders of the residuals, for the ARCH tests, and random signs, for
            `robust_pvalue`: 499, unless the model is very large. With 0 the ARCH tests use the
            chi-squared law, and `robust_pvalue` is NaN.
        """
        tests = battery(self._solved.fitted, lags, arch_lags, shuffles, seed)
        return diagnose(self._estimates, tests, level, threshold)

    def break_test(
        self,
        coefficients: Literal["adjustment", "beta"] = "adjustment",
        *,
        trim: float = stability.TRIM,
        bootstrap: int = 499,
        resample: Resample = "wild",
        level: float = 0.05,
        seed: int = 0,
        n_jobs: int = -1,
    ) -> StabilityTest:
        """The sup-LR test for a break at an unknown date.

        Parameters
        ----------
        coefficients : {"adjustment", "beta"}
            The adjustment is alpha and, in the I(2) model, zeta, given the estimated relations.
        trim : float
            The share of the sample, at each end, in which no break is sought.
        bootstrap : int
            Replications; with 0 the p-value is from the limit law, and beta has none.
        resample : {"wild", "iid"}
            The wild bootstrap does not take a change in the variances for a break.
        """
        draws = Draws(bootstrap, resample, level, seed, n_jobs).checked()
        return stability.break_test(self._solved.fitted, coefficients, trim, draws)

    def recursive_beta(
        self,
        direction: Direction = "forward",
        *,
        start: Any = None,
        step: int | None = None,
        concentrated: bool = False,
        scale: Literal["auto", "normalized", "aligned"] = "auto",
        bootstrap: int = 499,
        resample: Resample = "wild",
        level: float = 0.05,
        seed: int = 0,
        n_jobs: int = -1,
    ) -> RecursiveBeta:
        """Estimate beta, with this fit's ranks and restrictions, in growing windows; and test that
        it is constant.

        Parameters
        ----------
        direction : {"forward", "backward"}
            Forward windows share the sample's first date, and backward ones its last.
        start : date
            The other end of the shortest window. By default that has about 40% of the sample.
        step : int
            Observations added from one window to the next. By default there are at most 250
            windows, and fewer where each takes a search.
        concentrated : bool
            Whether the short-run coefficients are estimated once, from the whole sample.
        scale : {"auto", "normalized", "aligned"}
            ``"normalized"`` is the fit's normalisation, and ``"aligned"`` keeps the length of the
            fit's vectors instead. ``"auto"`` takes the first unless that would flip their signs.
        bootstrap, resample, level, seed, n_jobs
            For the test, which is ``break_test("beta")``.
        """
        draws = Draws(bootstrap, resample, level, seed, n_jobs).checked()
        return recursive_beta(
            self._solved, Plan(direction, start, step, concentrated), scale, draws
        )

    def recursive_ranks(
        self,
        direction: Direction = "forward",
        *,
        order: Literal[1, 2] | None = None,
        method: Literal["auto", "ml", "two_step"] | None = None,
        start: Any = None,
        step: int | None = None,
        concentrated: bool = False,
        level: float = 0.05,
        seed: int = 0,
        n_jobs: int = -1,
    ) -> RecursiveRanks:
        """The rank tests of this fit's model in growing windows. Its restrictions play no part.

        `order` and `method` are as in `CVAR.rank_test`, and by default those of this fit. The
        windows are chosen as in `recursive_beta`.
        """
        design = self._estimates.design
        if order is not None:
            design = Forms(design.spec).of_order(order)
        if method is None:
            method = "two_step" if (self.method, design.order) == ("two_step", 2) else "ml"
        request = Request(method, 0, "iid", level, seed, n_jobs)
        return recursive_ranks(design, Plan(direction, start, step, concentrated), request)
