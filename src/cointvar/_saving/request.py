"""The arguments of `CVAR.fit` as the user gave them, which a saved fit stores."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cointvar._restrictions.matrices import LinearRestriction, NonlinearRestriction
from cointvar._saving.values import from_array

Item = str | LinearRestriction | NonlinearRestriction
_ARRAYS = ("H", "h", "R", "q")


@dataclass(frozen=True)
class FitRequest:
    """`restrict` and `normalize` in JSON's types, and the flags that read the data, if any did."""

    restrict: tuple[dict[str, Any], ...] = ()
    normalize: list[str | None] | None = None
    source: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, restrict: Any, normalize: Any) -> "FitRequest":
        """Record arguments that `fit` has accepted. Later changes to them have no effect here."""
        items = restrict if isinstance(restrict, list | tuple) else [restrict]
        names = [normalize] if isinstance(normalize, str) else normalize
        return cls(
            tuple(_from_item(item) for item in items if item is not None),
            None if names is None else [name and str(name) for name in names],
        )

    def items(self, function: Any) -> list[Item]:
        """The argument `restrict` again, with `function` in any nonlinear restriction."""
        return [_to_item(stored, function) for stored in self.restrict]


def _from_item(item: Item) -> dict[str, Any]:
    if isinstance(item, str):
        return {"kind": "text", "text": item}
    if isinstance(item, NonlinearRestriction):
        return {"kind": "function", "start": from_array(np.ravel(item.start))}
    matrix = item.matrix if isinstance(item.matrix, str) else list(item.matrix)
    vector = None if item.vector is None else int(item.vector)
    arrays = {name: from_array(a) for name in _ARRAYS if (a := getattr(item, name)) is not None}
    return {"kind": "matrices", "matrix": matrix, "vector": vector} | arrays


def _to_item(stored: dict[str, Any], function: Any) -> Item:
    kind = stored["kind"]
    if kind == "text":
        return str(stored["text"])
    if kind == "function":
        return NonlinearRestriction(function, stored["start"])
    if kind != "matrices":
        raise ValueError(f"{kind!r:.60} is not a kind of restriction")
    arrays = {name: stored.get(name) for name in _ARRAYS}
    return LinearRestriction(stored["matrix"], stored["vector"], **arrays)
