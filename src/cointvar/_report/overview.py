"""The first screen of an analysis: its findings, how firm each is, and what to try next."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from cointvar._display.document import Block, Code, Heading, Paragraph, Points
from cointvar._errors import listing
from cointvar._report import parts, relations, reproduction
from cointvar._report.caveats import caveats
from cointvar._report.findings import findings
from cointvar._report.points import Caveat, Point, Results
from cointvar._report.remedies import Remedy
from cointvar._report.step import Record
from cointvar._report.syntax import Syntax

_MOST_REASONS = 2
_RANKS, _DUMMIES = {"r", "s", "order"}, {"impulses", "transitory"}


@dataclass(frozen=True)
class Overview:
    """What all the `results` say together. A `brief` one leaves details to the report's parts."""

    analysis: Record
    results: Results
    syntax: Syntax
    remedy: Remedy = field(default_factory=Remedy)
    brief: bool = False

    @cached_property
    def findings(self) -> list[Point]:
        return findings(self.results, self.brief)

    @cached_property
    def caveats(self) -> list[Caveat]:
        return caveats(self.results, self.syntax, self.remedy)

    def firmness(self, finding: Point) -> str:
        """Grade a finding by the worst doubt on it, and name that doubt."""
        own = [x for x in self.caveats if finding.part in x.affects]
        # Every estimate is made at the ranks, so it shares their doubts.
        inherited = [x for x in self.caveats if parts.RANKS in x.affects and x not in own]
        inherited *= finding.part in parts.OF_THE_FIT
        grave = any(x.grave for x in own + inherited)
        reasons = [finding.weakness] * bool(finding.weakness and not grave)
        reasons += [x.label.lower() for x in own if x.grave == grave]
        reasons += ["uncertain ranks"] * any(x.grave == grave for x in inherited)
        if not reasons:
            return "fairly firm"
        named = ", ".join(list(dict.fromkeys(reasons))[:_MOST_REASONS])
        return f"{'doubtful' if grave else 'tentative'}: {named}"

    @cached_property
    def next_step(self) -> tuple[str, str]:
        """The purpose of the analysis to try next, and its command or code; empty for none."""
        purpose, changes = self._changes()
        if not changes:
            return "", ""
        if "lags" in changes:
            changes = changes | {"max_lags": None}
        if self.syntax.typed is not None:
            return purpose, self.syntax.command(changes)
        return purpose, reproduction.call(self.analysis, changes)

    def blocks(self, points: list[Point], graded: bool) -> list[Block]:
        """The findings in `points` and the caveats; if `graded`, with firmness and a next step."""
        grades = [self.firmness(x) if graded else "" for x in points]
        items = [
            (x.label, f"[{grade}] " * graded + x.text)
            for x, grade in zip(points, grades, strict=True)
        ]
        blocks: list[Block] = [Heading("Findings")]
        blocks.append(Points(items, [x.part for x in points], grades=grades))
        if graded and (step := self.next_step)[0]:
            blocks += [Paragraph(f"Next, {step[0]}:"), Code(step[1])]
        doubts = Points([x[:2] for x in self.caveats], [x.part for x in self.caveats], True)
        none = Paragraph("None of the checks that were made raises a doubt.")
        return [*blocks, Heading("Caveats"), doubts if self.caveats else none]

    def _changes(self) -> tuple[str, dict[str, Any]]:
        """Correct the specification first, then compare other ranks, then restrict."""
        options, fit = self.analysis.options, self.results.get("fit")
        useful = [x for x in self.caveats if x.changes]
        if residual := [x for x in useful if x.part == parts.DIAGNOSTICS]:
            if self.remedy.changes:
                # Further dummies would make it another model than the one that was tried.
                residual = [x for x in residual if x.label != "Outliers"]
            merged = {name: value for x in residual for name, value in x.changes.items()}
            proviso = " (keep only dummies that known events explain)" * bool(
                _DUMMIES & set(merged)
            )
            return f"deal with the {listing(x.label.lower() for x in residual)}{proviso}", merged
        for caveat in useful:
            new = any(options.get(name) != value for name, value in caveat.changes.items())
            # Restrictions suit one pair of ranks, and ranks that were given were meant.
            if new and not (_RANKS & set(caveat.changes) and {"restrict", "r"} & set(options)):
                return f"follow up the caveat '{caveat.label}'", dict(caveat.changes)
        if fit is not None and (best := relations.best(self.results)):
            ranks = {"lags": self.analysis.model.lags, "r": fit.r, "s": fit.s}
            purpose = "impose the sparse set, if it makes economic sense"
            return purpose, ranks | {"restrict": best.restrict}
        return "", {}
