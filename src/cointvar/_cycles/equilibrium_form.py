"""An estimated equilibrium form."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cointvar._cycles import adjustment, estimated_system, forms, intervals, nulls
from cointvar._cycles.adjustment import Adjustment
from cointvar._cycles.bootstrap import NONE, Null, liberal, replicate, resampled, words
from cointvar._cycles.equilibria import FORM_WORDS, Equilibria
from cointvar._cycles.estimated_system import EstimatedSystem
from cointvar._cycles.forms import FormRegression
from cointvar._display import document as blocks
from cointvar._display.document import Block, Document, Facts
from cointvar._display.strict_json import plain
from cointvar._errors import CointvarError, listing, require_choice
from cointvar._estimation.search import Found
from cointvar._fitting.solve import Solved
from cointvar._inference.bootstrap import Resample, Resampling
from cointvar._inference.results import HypothesisTest
from cointvar._linalg.arrays import Array

_ROUNDING = 1e-7
_ABSORBED = (
    "The stationary variables have their own deterministic terms, which absorb {}. In phi, such a "
    "term is zero by construction, or nearly so under restrictions. Its standard errors say "
    "nothing about the data, and it has no intervals."
)
_ON_ERRORS = (
    "The standard errors treat the estimated relations as known, and can be too small in short "
    "samples. For intervals that allow for their estimation, use conf_int(bootstrap=999)."
)
_CAPTIONS = {
    "alpha": "Adjustment to the relations, alpha",
    "zeta": "Adjustment to the differences, zeta",
    "short_run": "Further lags, short_run",
    "phi": "Deterministic terms, dummies and regressors, phi",
}


@dataclass(frozen=True, eq=False, repr=False)
class EquilibriumForm(EstimatedSystem):
    """A fitted model rewritten in stationary variables, as returned by `Fit.equilibrium_form`.

    It holds the coefficients, their standard errors, the residuals and the test of any
    restrictions. `alpha`, `zeta`, `short_run` and `phi` are the blocks of columns of
    `coefficients`, in that order.

    Attributes
    ----------
    form : str
        ``"correction"``, ``"dynamics"`` or ``"mixed"``.
    """

    form: str
    _equilibria: Equilibria
    _estimate: Adjustment
    _resampling: Resampling = NONE

    @property
    def alpha(self) -> pd.DataFrame:
        """The coefficients of Y0[t-1]: (p, r)."""
        return self._block("alpha")

    @property
    def zeta(self) -> pd.DataFrame:
        """The coefficients of the lagged Yb and Y1: (p, r + s). The I(1) model has none."""
        return self._block("zeta")

    @property
    def short_run(self) -> pd.DataFrame:
        """The coefficients of the remaining lags, including those of the exogenous series."""
        return self._block("short_run")

    @property
    def phi(self) -> pd.DataFrame:
        """The coefficients of current exogenous differences, deterministic terms and regressors."""
        return self._block("current", "phi")

    @property
    def std_errors(self) -> pd.DataFrame:
        """The standard errors of `coefficients`, given the relations; NaN for fixed entries."""
        return self._by_equation(self._estimate.std_errors)

    @property
    def t_ratios(self) -> pd.DataFrame:
        """The `coefficients` divided by their standard errors."""
        return self.coefficients / self.std_errors

    @property
    def var_coefs(self) -> Array:
        """The stable VAR of Y in the dynamics form: ``var_coefs[i]`` multiplies ``Y[t-1-i]``."""
        if self.form != "dynamics":
            raise CointvarError("Only the dynamics form is a VAR of Y. Use form='dynamics'.")
        regression, psi, _ = self._parts
        lags = self._equilibria.design.spec.lags
        return forms.autoregression(self._equilibria.relations, regression.names, psi, lags)

    @property
    def restrictions(self) -> tuple[str, ...]:
        """The restrictions, as equations."""
        return self._estimate.hypothesis.echo

    @cached_property
    def lr_test(self) -> HypothesisTest:
        """The likelihood-ratio test of the restrictions against the unrestricted form.

        Its p-value is from the bootstrap if `Fit.equilibrium_form` was given one.
        """
        outcome = self._estimate.statistic, len(self._estimate.hypothesis.rows)
        test = self._test("Likelihood-ratio test", self.restrictions, outcome)
        if not (test.df and self._resampling.replications):
            return test
        return self._resampled(test, nulls.restricted_form(self._estimate), self._resampling)

    def wald_test(
        self,
        restrictions: Any,
        *,
        bootstrap: int = 0,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> HypothesisTest:
        """Test further linear restrictions on the coefficients with a Wald test.

        Parameters
        ----------
        restrictions : str, LinearRestriction, or a list of those
            Restrictions on ``alpha``, ``zeta`` or ``short_run``, such as ``"alpha[1, 1] = 0"``.
        bootstrap : int, default 0
            The number of bootstrap replications, each of which estimates the relations again. With
            0 the p-values are chi-squared, and reject too often in short samples.
        resample : {"iid", "wild"}, default "iid"
            Draw the residuals with replacement, or give them random signs, which allows for
            changing variances.
        seed : int, default 0
            The seed for the random numbers.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core. It does not affect the result.

        Returns
        -------
        HypothesisTest
            The statistic, with its degrees of freedom and p-value.
        """
        found = self._estimate
        more = adjustment.hypothesis(found.regression, restrictions)
        resampling = Resampling(bootstrap, resample, seed, n_jobs)
        test = self._test("Wald test", more.echo, found.wald(more))
        if not (test.df and bootstrap):
            return test
        return self._resampled(test, nulls.further_form(found, more), resampling)

    def conf_int(
        self,
        level: float = 0.05,
        *,
        bootstrap: int = 0,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> pd.DataFrame:
        """Compute confidence intervals for the free `coefficients`.

        With a bootstrap they are symmetric bootstrap-t intervals. They are for the coefficients of
        the true relations, in the normalisation of the fit.

        Parameters
        ----------
        level : float, default 0.05
            The significance level. The default gives 95% intervals.
        bootstrap : int, default 0
            The number of bootstrap replications, each of which estimates the relations again. With
            0 the intervals come from the standard errors, and can be too narrow in short samples.
        resample : {"iid", "wild"}, default "iid"
            Draw the residuals with replacement, or give them random signs, which allows for
            changing variances.
        seed : int, default 0
            The seed for the random numbers.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core. It does not affect the result.

        Returns
        -------
        DataFrame
            A row for each equation and regressor that is not fixed, with the columns ``lower`` and
            ``upper``. They are NaN if the bootstrap lost too many replications.
        """
        resampling = Resampling(bootstrap, resample, seed, n_jobs)
        found = intervals.of_form(self._equilibria, self._estimate, level, resampling)
        return found[~found.index.isin(self._absorbed, level=1)]

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that warn of limits to the interpretation of this result."""
        absorbed = [_ABSORBED.format(listing(self._absorbed))] if self._absorbed else []
        return (*self.lr_test.notes, *absorbed)

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The model, the estimates, their standard errors, the residuals and the test. Each
            DataFrame becomes a dictionary with the keys `index`, `columns` and `data`.
        """
        var_coefs = plain(self.var_coefs) if self.form == "dynamics" else None
        return self._equilibria.described(self.form) | self._values() | {"var_coefs": var_coefs}

    @property
    def _parts(self) -> tuple[FormRegression, Array, Found | None]:
        found = self._estimate
        zero = np.isin(found.regression.names, self._absorbed) & (not len(found.hypothesis.rows))
        return found.regression, np.where(zero, 0.0, found.coefficients), found.found

    @cached_property
    def _absorbed(self) -> list[str]:
        """The free terms whose unrestricted estimates are only rounding error."""
        regression = self._estimate.regression
        if self._equilibria.design.order == 1 or self._equilibria.relations.beta2.size:
            return []
        found, errors = adjustment.least_squares(regression)
        tiny = np.abs(found) < _ROUNDING * errors
        return [regression.names[j] for j in regression.of_kind("phi") if tiny[:, j].all()]

    def _block(self, *kinds: str) -> pd.DataFrame:
        return self.coefficients.iloc[:, self._estimate.regression.of_kind(*kinds)]

    def _test(self, name: str, null: tuple[str, ...], outcome: tuple[float, int]) -> HypothesisTest:
        text = "; ".join(null) or "no restrictions"
        notes = (*self._equilibria.notes(self.form), *self._search_notes())
        return liberal(self._equilibria.test(name, text, outcome, self.form, {}, notes))

    def _resampled(self, test: HypothesisTest, null: Null, asked: Resampling) -> HypothesisTest:
        return resampled(test, replicate(self._equilibria, self.form, [null], asked)[0], asked)

    def _document(self) -> Document:
        equilibria, errors = self._equilibria, self.std_errors
        facts = [*equilibria.facts(self.form), *self._likelihood_facts()]
        if self._resampling.replications:
            facts.append(("Bootstrap", words(self._resampling)))
        body: list[Block] = [Facts(facts)]
        body += equilibria.definitions(self.form) + estimated_system.restrictions(self.restrictions)
        if self.restrictions:
            body.append(estimated_system.verdict("The restrictions", self.lr_test))
        names = [equilibria.dependent(self.form, name) for name in errors.index]
        for kind, caption in _CAPTIONS.items():
            if (block := getattr(self, kind)).size:
                frames = block, errors[block.columns], errors[block.columns].isna()
                body.append(
                    blocks.matrix_with_errors(caption, *(f.set_axis(names) for f in frames))
                )
        title = f"The {FORM_WORDS[self.form]} form"
        notes = *self.notes, _ON_ERRORS
        return Document(title, [*body, *blocks.notes(notes)])


def estimate_form(
    solved: Solved, form: str, restrict: object, resampling: Resampling
) -> EquilibriumForm:
    """Estimate one equilibrium `form` of a fit, under the restrictions in `restrict`."""
    require_choice("form", form, forms.FORMS)
    equilibria = Equilibria(solved, form)
    regression = equilibria.regression(form)
    hypothesis = adjustment.hypothesis(regression, restrict)
    if resampling.replications and not len(hypothesis.rows):
        raise CointvarError(
            "Without restrictions there is nothing to bootstrap. Give some with restrict=, or "
            "give bootstrap= to the form's wald_test or conf_int."
        )
    found = Adjustment(regression, hypothesis, resampling.seed)
    return EquilibriumForm(form, equilibria, found, resampling)
