"""The steps of an analysis of cofeatures as one result, for the command line."""

from dataclasses import dataclass
from typing import Any

from cointvar._display import document as blocks
from cointvar._display.document import Document, Facts, Heading
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._inference.collection import HypothesisTests
from cointvar._model import estimated_system
from cointvar._model.cofeature_fit import CofeatureFit
from cointvar._model.cofeature_rank import CofeatureRankTest
from cointvar._model.cofeatures import Cofeatures


@dataclass(frozen=True, eq=False, repr=False)
class CofeatureReport(Result):
    """The tests of the rank and of each equation, and the steps that followed, if any."""

    cofeatures: Cofeatures
    rank_test: CofeatureRankTest
    fit: CofeatureFit | None
    known_test: HypothesisTests | None

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON; a step that was not taken is None."""
        steps = {"fit": self.fit, "known_test": self.known_test}
        return self.cofeatures._values(self.rank_test) | plain(steps)

    def _document(self) -> Document:
        body, notes = self.cofeatures._blocks(self.rank_test), list(self.rank_test.notes)
        if self.fit:
            body += [Heading(f"Estimates at rank {self.fit.rank}")]
            body += [Facts(list(self.fit._likelihood_facts())), *self.fit._blocks()]
            notes += self.fit.notes
        if self.known_test:
            body += [Heading("Known vectors")]
            for name, test in self.known_test.items():
                body.append(estimated_system.verdict(f"The null that {test.null}", test, name))
                notes += test.notes
        return Document("Cofeatures", [*body, *blocks.notes(list(dict.fromkeys(notes)))])
