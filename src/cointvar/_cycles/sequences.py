"""Testing up and testing down among partly nested hypotheses (Paruolo 2003, section 5)."""

from collections.abc import Hashable, Mapping
from typing import Generic, Literal, NamedTuple, TypeVar

from cointvar._inference.bootstrap import require_enough_to_reject

Sequence = Literal["up", "down"]
SEQUENCES = ("up", "down")
K = TypeVar("K", bound=Hashable)


class Outcome(NamedTuple, Generic[K]):
    """The `level` of each test, whether each that was made `rejected`, and what is `selected`."""

    level: float
    rejected: dict[K, bool]
    selected: tuple[K, ...]


def run(
    pvalues: Mapping[K, float], restrictions: Mapping[K, set[int]], sequence: str, level: float
) -> Outcome[K]:
    """Select the narrowest hypotheses not rejected; a narrower one has more `restrictions`.

    Testing up reaches a hypothesis once all narrower ones are rejected. Testing down reaches it if
    no wider one is rejected, and its tests share the `level` equally, by Bonferroni's inequality.
    """
    up, rejected = sequence == "up", dict[K, bool]()
    each = level if up else level / max(len(pvalues), 1)

    def narrower(a: K, b: K) -> bool:
        return restrictions[a] > restrictions[b]

    for key in sorted(pvalues, key=lambda key: len(restrictions[key]), reverse=up):
        before = [k for k in pvalues if (narrower(k, key) if up else narrower(key, k))]
        if all(rejected.get(k) is up for k in before):
            rejected[key] = bool(pvalues[key] <= each)
    standing = [key for key in pvalues if rejected.get(key) is False]
    return Outcome(
        each, rejected, tuple(k for k in standing if not any(narrower(o, k) for o in standing))
    )


def require_replications(count: int, tests: int, sequence: str, level: float) -> None:
    """Refuse a bootstrap that is too small for any of these `tests` to reject."""
    require_enough_to_reject(count, level if sequence == "up" else level / max(tests, 1))


def words(sequence: str, level: float, each: float, bootstrap: bool) -> str:
    """The subject of a sentence that says what was selected."""
    shared = f" ({100 * each:.3g}% for each test)" * (each != level)
    return f"Testing {sequence} at the {100 * level:g}% level{shared}{' by bootstrap' * bootstrap}"
