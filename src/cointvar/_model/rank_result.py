"""The rank tests of a model, as labelled tables."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointvar._display.document import Document
from cointvar._display.result import Result
from cointvar._display.strict_json import plain, records
from cointvar._errors import CointvarError
from cointvar._inference import methods
from cointvar._inference.decision import Decision
from cointvar._inference.hypothesis import HypothesisTest
from cointvar._inference.rank_test import Outcome
from cointvar._model import charts, header, rank_report, rank_verdict, wording

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class RankTest(Result):
    """The rank tests of a model, and the ranks that they select: what `CVAR.rank_test` returns."""

    _decision: Decision

    @property
    def order(self) -> int:
        """1 for the I(1) model, 2 for the I(2) model."""
        return self._outcome.design.order

    @property
    def method(self) -> str:
        """``"ml"``, ``"two_step"`` or an algorithm's name. The I(1) tests have a closed form."""
        method = self._outcome.request.method
        if self.order == 2 and (algorithm := methods.algorithm_of(method)):
            return algorithm.name
        return "two_step" if method == "two_step" else "ml"

    @property
    def level(self) -> float:
        """The significance level of each test."""
        return self._decision.level

    @property
    def nobs(self) -> int:
        """T, the number of observations of the dependent variable."""
        return self._outcome.design.spec.nobs

    @property
    def selected(self) -> tuple[int, int] | int | None:
        """The first hypothesis that the joint tests do not reject: ``(r, s)``, or ``r``.

        It is ``(p, 0)`` or ``p`` if all are rejected, and None if a test on the way has no
        p-value. Bootstrap p-values decide where there are any. In the I(2) model this rule often
        keeps a false I(2) trend, so prefer `recommended`.
        """
        return selection(self._decision.ranks(self._decision.stop))

    @property
    def recommended(self) -> tuple[int, int] | int | None:
        """The first hypothesis that none of its tests rejects: ``(r, s)``, or ``r``.

        In the I(2) model each hypothesis is tested against the unrestricted VAR, against the I(1)
        model of the same r and, after a bootstrap, against one more relation. In the I(1) model
        this equals `selected`. `analyze` fits these ranks.
        """
        return selection(self._decision.recommended)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each hypothesis, tested against the unrestricted VAR, in the order of testing.

        The columns are r, s, statistic, critical_value, pvalue and, after a bootstrap,
        bootstrap_pvalue. The I(1) table has no s, and ends with the eigenvalue and the same four
        columns for the maximum-eigenvalue test, which begin with ``max_``. After a bootstrap the
        I(2) table ends with that test's max_statistic and max_bootstrap_pvalue.
        """
        trace, second, draws = self._outcome.trace, self._outcome.second, self._outcome.replications
        columns = self._ranks() | {
            "statistic": trace.statistics,
            "critical_value": trace.critical_values(self.level),
            "pvalue": self._decision.asymptotic,
        }
        if draws:
            columns["bootstrap_pvalue"] = self._decision.resampled
        if self.order == 1:
            columns |= {
                "eigenvalue": -np.expm1(-second.statistics / self.nobs),
                "max_statistic": second.statistics,
                "max_critical_value": second.critical_values(self.level),
                "max_pvalue": second.pvalues(),
            }
            if draws:
                columns["max_bootstrap_pvalue"] = self._decision.second_resampled
        elif draws:
            columns["max_statistic"] = self._decision.max_statistics
            columns["max_bootstrap_pvalue"] = self._decision.max_resampled
        return pd.DataFrame(columns)

    @property
    def given_r(self) -> pd.DataFrame | None:
        """The tests of s where r is known: each H(r, s) against the I(1) model of rank r.

        In two steps these are Haldrup's (1998) equation 81. After a bootstrap there is a column
        bootstrap_pvalue. None in the I(1) model.
        """
        if self.order == 1:
            return None
        tests = self._outcome.second
        table = pd.DataFrame(self._ranks()).assign(
            statistic=tests.statistics,
            critical_value=tests.critical_values(self.level),
            pvalue=tests.pvalues(),
        )
        if self._outcome.replications:
            table["bootstrap_pvalue"] = self._decision.second_resampled
        return table[table.r + table.s < self._outcome.design.spec.p].reset_index(drop=True)

    @property
    def search(self) -> pd.DataFrame:
        """What the search found for each hypothesis; other_maxima is a count."""
        found = self._outcome.searches
        return pd.DataFrame(self._ranks()).assign(
            converged=[c.converged for c in found],
            iterations=[c.iterations for c in found],
            starts=[c.starts for c in found],
            agreeing_starts=[c.agreeing_starts for c in found],
            other_maxima=[len(c.other_maxima) for c in found],
        )

    @property
    def bootstrap(self) -> pd.DataFrame | None:
        """How each hypothesis's replications went, and their critical value; None without any.

        Those that failed or were explosive are counted here, and left out of the p-value.
        """
        if not (draws := self._outcome.replications):
            return None
        return pd.DataFrame(self._ranks()).assign(
            replications=[len(d.values) for d in draws],
            failed=[d.failed for d in draws],
            explosive=[d.explosive for d in draws],
            critical_value=[d.critical_value(self.level) for d in draws],
        )

    @property
    def draws(self) -> pd.DataFrame | None:
        """The bootstrap's statistics, a column for each r or (r, s); NaN where one was lost."""
        if not (found := self._outcome.replications):
            return None
        values = np.column_stack([d.values[:, 0] for d in found])
        ranks = pd.DataFrame(self._ranks()).set_index(list(self._ranks())).index
        return pd.DataFrame(values, pd.RangeIndex(1, len(values) + 1), ranks)

    @property
    def conclusion(self) -> str:
        """What the tests reject, the ranks that they recommend, and which others they allow."""
        return rank_verdict.conclusion(self._decision)

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats."""
        return rank_report.notes(self._decision)

    def test(self, r: int, s: int | None = None) -> HypothesisTest:
        """One row of the table, with its asymptotic p-value."""
        outcome, spec = self._outcome, self._outcome.design.spec
        if (r, s) not in outcome.ranks:
            need = "no s" if self.order == 1 else f"s from 0 to {spec.p} - r"
            raise CointvarError(
                f"The table has no test of {wording.hypothesis(r, s)}. "
                f"Give r from 0 to {spec.p - 1}, and {need}."
            )
        i = outcome.ranks.index((r, s))
        law = outcome.trace.laws[i]
        estimator = {} if self.method == "ml" else {"estimator": wording.estimator(self.method)}
        return HypothesisTest(
            name=f"I({self.order}) rank test",
            null=f"{wording.hypothesis(r, s)}: {wording.meaning(spec, r, s)}",
            statistic=float(outcome.trace.statistics[i]),
            pvalue=float(self._decision.asymptotic[i]),
            distribution=outcome.laws.source,
            critical_values={a: float(law.ppf(1 - a)) for a in (0.1, 0.05, 0.01)} if law else {},
            details=header.details(spec) | estimator,
            notes=(*rank_verdict.short_sample(self._decision), *outcome.laws.notes),
        )

    def plot(self, hypotheses: Any = None) -> "Figure":
        """The bootstrap distributions of these r or (r, s); by default of the last ones tested."""
        return charts.rank_draws(self, hypotheses).figure()

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON; a table is a list of its rows."""
        resampling = self._outcome.request.resampling
        values = ("order", "method", "level", "nobs", "selected", "recommended")
        words = ("conclusion", "notes")
        tables = {name: getattr(self, name) for name in ("table", "given_r", "search", "bootstrap")}
        return {
            "model": header.describe(self._outcome.design.spec),
            **{name: plain(getattr(self, name)) for name in values + words},
            "distribution": self._outcome.laws.source,
            "resample": resampling.resample if resampling.replications else None,
            "seed": int(resampling.seed),
            **{name: None if table is None else records(table) for name, table in tables.items()},
        }

    @property
    def _outcome(self) -> Outcome:
        return self._decision.outcome

    def _ranks(self) -> dict[str, Any]:
        columns = zip("rs"[: self.order], zip(*self._outcome.ranks, strict=True), strict=False)
        return {name: np.array(values) for name, values in columns}

    def _document(self) -> Document:
        return rank_report.document(self._decision, self.table, self.method)


def selection(ranks: tuple[int, int | None] | None) -> tuple[int, int] | int | None:
    """Ranks as users get them: the I(1) model's is a bare number."""
    if ranks is None:
        return None
    r, s = ranks
    return r if s is None else (r, s)
