"""The likelihood-ratio tests of restrictions on gamma and delta.

The designs and the method are those of `of_restrictions`: each sample has a thorough search and its
own bootstrap. The hypotheses are on single entries, so none of them is linear in the parameters.
"""

from collections.abc import Iterator
from functools import partial

from of_restrictions import BATCH, SECOND_ORDER, batch_of
from study import Design, Study

SAMPLES = 1000
HYPOTHESES = {"I(2), `gamma`": "gamma[1, 3] = 0", "I(2), `delta`": "delta[1, 1] = delta[2, 1]"}


def pvalues(name: str, design: str, true: bool, seed: int) -> dict[str, float]:
    found = batch_of(HYPOTHESES[name], design, true, seed // BATCH)[seed % BATCH]
    kinds = "asymptotic", "bootstrap", "Bartlett-corrected"
    return {f"LR, {name}, {kind}": p for kind, p in zip(kinds, found, strict=True)}


def studies() -> Iterator[Study]:
    for name in HYPOTHESES:
        pairs = {
            design: Design(*(partial(pvalues, name, design, true) for true in (True, False)))
            for design in SECOND_ORDER
        }
        yield Study(f"Restrictions: {name}", pairs, SAMPLES)
