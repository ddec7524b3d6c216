"""The one type of a single test."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from cointvar._display.document import Document, Facts, fixed, notes, probability
from cointvar._display.result import Result
from cointvar._display.strict_json import plain


@dataclass(frozen=True, kw_only=True, repr=False)
class HypothesisTest(Result):
    """A test of one hypothesis.

    Attributes
    ----------
    name : str
    null : str
        The null hypothesis in words.
    statistic : float
    df : int or None
        Degrees of freedom; None where the law has none.
    pvalue : float
        NaN where the test has no valid distribution.
    distribution : str
        Where the distribution comes from, or why there is none.
    critical_values : mapping
        Critical value by significance level.
    details : mapping
        Facts that fix the test, such as its sample and lags.
    notes : tuple of str
        Caveats.
    """

    name: str
    null: str
    statistic: float
    df: int | None = None
    pvalue: float
    distribution: str
    critical_values: Mapping[float, float] = field(default_factory=dict)
    details: Mapping[str, object] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON; a number that is not available is None."""
        return {f.name: plain(getattr(self, f.name)) for f in fields(self)}

    def _document(self) -> Document:
        facts = [("Null", self.null)]
        facts += [(key[:1].upper() + key[1:], str(value)) for key, value in self.details.items()]
        facts += [("Statistic", fixed(self.statistic, 3))]
        if self.df is not None:
            facts += [("Degrees of freedom", str(self.df))]
        facts += [("P-value", probability(self.pvalue))]
        if self.critical_values:
            points = (f"{fixed(x)} ({100 * a:g}%)" for a, x in self.critical_values.items())
            facts += [("Critical values", ", ".join(points))]
        facts += [("Distribution", self.distribution)]
        return Document(self.name, [Facts(facts), *notes(self.notes)])
