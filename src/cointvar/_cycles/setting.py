"""One case of cofeatures in one form of a fit, and the text that all its results share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cointvar._cycles.bootstrap import Drawn, Null, liberal, replicate
from cointvar._cycles.cofeatures import Problem, least_rank
from cointvar._cycles.equilibria import UNITS, Equilibria
from cointvar._errors import CointvarError, counted, listing, require_integer
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.results import HypothesisTest


@dataclass(frozen=True, eq=False)
class Setting:
    """A `case` of Paruolo's table 1, in the correction `form` or the dynamics form."""

    equilibria: Equilibria
    form: str
    case: str

    @cached_property
    def problem(self) -> Problem:
        """The reduced-rank regression."""
        return Problem(self.equilibria.regression(self._stated), self.case)

    @property
    def _stated(self) -> str:
        """Table 1 states the dynamics cases in the mixed form."""
        return "mixed" if self.form == "dynamics" else self.form

    def replicate(self, nulls: Sequence[Null], resampling: Resampling) -> list[Drawn]:
        return replicate(self.equilibria, self._stated, nulls, resampling)

    def require_possible(self, rank: int) -> None:
        """Refuse to resample from a cofeature rank that the cointegration ranks rule out."""
        if rank < self.least_rank:
            raise CointvarError(
                f"There is no bootstrap at rank {rank}: the cointegration ranks need a rank of at "
                f"least {self.least_rank} here (Paruolo 2003, proposition 1), so no model with "
                "those ranks meets this hypothesis. Test fewer vectors, or another case."
            )

    @property
    def least_rank(self) -> int:
        return least_rank(self.equilibria.relations, self.form, self.case)

    def rank(self, given: object) -> int:
        """The `given` rank, if it leaves a cofeature vector and the regressors can reach it."""
        rank, p, j = require_integer("rank", given, 0), self.problem.p, self.problem.j
        if rank >= p:
            raise CointvarError(
                f"rank = {rank} leaves no cofeature vector among {counted(p, 'equation')}: it is "
                f"the number of common cycles. For one vector, use rank = {p - 1}."
            )
        if rank > j:
            raise CointvarError(
                f"Case {self.case} restricts {counted(j, 'regressor')} here, so the rank is at "
                f"most {j}, with {counted(p - j, 'trivial cofeature vector')}. Use a rank up to "
                f"{j}."
            )
        return rank

    def meaning(self, rank: int) -> str:
        vectors = counted(self.problem.p - rank, "cofeature vector")
        return f"rank {rank}, with {vectors} and {counted(rank, 'common cycle')}"

    @property
    def words(self) -> str:
        """Describe the case by the coefficients that it restricts and those it leaves free."""
        regression, problem = self.problem.regression, self.problem
        zero, free = (
            list(dict.fromkeys(regression.regressors[i].kind for i in columns))
            for columns in (problem.tested, problem.admitted)
        )
        free = [kind for kind in free if kind != "current"]
        parts = [f"the vectors annihilate {listing(zero) or 'nothing'}"]
        parts += [f"{listing(free)} {'is' if len(free) == 1 else 'are'} free"] * bool(free)
        return f"{self.case}, {'dynamic' if free else 'static'}: {'; '.join(parts)}"

    @property
    def facts(self) -> list[tuple[str, str]]:
        return [*self.equilibria.facts(self.form), ("Case", self.words)]

    @property
    def described(self) -> dict[str, Any]:
        return self.equilibria.described(self.form) | {"case": self.case}

    def general_notes(self) -> tuple[str, ...]:
        """Return the cautions that apply whatever the number of regressors."""
        found, relations = self.equilibria.notes(self.form), self.equilibria.relations
        if (self.form, self.case, relations.order) == ("correction", "b", 2) and relations.r:
            found.append(UNITS.format("In case b, the split between Y0 and the differences rests"))
        return tuple(found)

    def notes(self, rank: int | None = None) -> list[str]:
        """Return the cautions that apply to this case, and to `rank` if it is given."""
        found = list(self.general_notes())
        if (spare := self.problem.p - self.problem.j) > 0:
            found.append(
                f"Case {self.case} restricts {counted(self.problem.j, 'regressor')} in "
                f"{counted(self.problem.p, 'equation')}, so any data have "
                f"{counted(spare, 'cofeature vector')}. This is trivial, and says nothing "
                "about these data."
            )
        if rank is not None and rank < self.least_rank:
            found.append(
                f"Rank {rank} contradicts the cointegration ranks, which need at least "
                f"{self.least_rank} here (Paruolo 2003, proposition 1)."
            )
        return found

    def test(
        self,
        name: str,
        null: str,
        outcome: tuple[float, int],
        rank: int | None,
        notes: Sequence[str] = (),
    ) -> HypothesisTest:
        details: dict[str, object] = {"case": self.words}
        notes = [*self.notes(rank), *notes]
        return liberal(self.equilibria.test(name, null, outcome, self.form, details, notes))
