"""How the common trends read."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from cointvar._display import document as blocks
from cointvar._display.document import Block, Document, Equations, Facts, Paragraph
from cointvar._errors import counted, listing
from cointvar._model import wording

if TYPE_CHECKING:
    from cointvar._model.common_trends import CommonTrends

_CAPTIONS = {
    "weights2": "Weights of the shocks in the I(2) trends",
    "loadings2": "Loadings of the I(2) trends",
    "weights1": "Weights of the shocks in the I(1) trends",
    "loadings1": "Loadings of the I(1) trends",
}
_IMPACT = {
    1: {"c1": "Long-run impact C, with a column for each shock"},
    2: {
        "c2": "C2: the effect of each column's shock, cumulated twice",
        "c1": "C1: the effect of each column's shock, cumulated once",
    },
}


def document(trends: "CommonTrends") -> Document:
    """The header, the condition, the matrices with their errors, the relations and the caveats."""
    found, counts = trends.conditions, (trends.weights2.shape[1], trends.weights1.shape[1])
    kinds = [counted(n, f"I({d}) trend") for d, n in zip((2, 1), counts, strict=True) if n]
    verdict = "holds" if found.holds else "fails" if found.explosive else "barely holds"
    verdict += f": {counted(found.unit_roots, 'root')} at one"
    if found.largest_root >= 0:
        verdict += f", the largest other of modulus {found.largest_root:.3f}"
    facts = [("Trends", listing(kinds) or "none"), (f"I({found.order}) condition", verdict)]
    body = [Facts(trends._caption.facts + facts), *_matrices(trends), *relations(trends)]
    return Document("Common trends", [*body, *blocks.notes(trends.notes)])


def _matrices(trends: "CommonTrends") -> Iterator[Block]:
    if not trends.conditions.unit_roots:
        yield Paragraph("With r = p no shock has a lasting effect: C is zero.")
        return
    errors = trends.std_errors if trends._quick else None
    for name, caption in (_CAPTIONS | _IMPACT[trends.conditions.order]).items():
        if not (frame := getattr(trends, name)).size:
            continue
        if errors is None:
            yield blocks.matrix(caption, frame)
        else:
            # Only the I(1) trends beside I(2) trends can lack identification, and then all do.
            absent = errors[name].isna()
            fixed = absent & (trends._identified or name[-1] == "2" or name == "c1")
            yield blocks.matrix_with_errors(caption, frame, errors[name], fixed)


def relations(trends: "CommonTrends") -> Iterator[Block]:
    """Which relations of an I(2) model need the differences, and the others without them."""
    if "delta" not in trends._long_run[1]:
        return
    if needing := [j + 1 for j in trends._split.polynomial]:
        subject = "Relation {} needs" if len(needing) == 1 else "Relations {} need"
        yield Paragraph(f"{subject.format(listing(needing))} the differences to be stationary.")
    if (beta := trends.direct_beta).size:
        lines = [[f"({j})", *wording.weighted_sum(beta[j].items())] for j in beta]
        yield Equations("Relations that are stationary without the differences", lines)
