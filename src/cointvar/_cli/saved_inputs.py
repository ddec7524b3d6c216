"""The flags that read a model's data, as a saved fit keeps them and applies them to newer files."""

import inspect
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from cointvar._cli import model_options, sources
from cointvar._cli.flag_groups import flag_group
from cointvar._cli.model_options import SERIES, Inputs
from cointvar._errors import CointvarError

if TYPE_CHECKING:
    import pandas as pd

_build = sources.with_reading(model_options.inputs)
_DEFAULTS = {name: flag.default for name, flag in inspect.signature(_build).parameters.items()}
# The flags that say which series to read and how, by their names in a saved fit.
_SOURCE = {"vars": "variables"} | {name: name for name in (*SERIES, *sources.Reading._fields)}


class Flags(NamedTuple):
    """The flags for the data and the model, before any file is read."""

    given: Mapping[str, Any]

    @property
    def files(self) -> list[str]:
        return list(self.given["files"] or ())

    @property
    def reading(self) -> sources.Reading:
        return sources.Reading(**{name: self.given[name] for name in sources.Reading._fields})

    @property
    def source(self) -> dict[str, Any]:
        """The flags that were given to choose and read the series."""
        return {key: self.given[name] for key, name in _SOURCE.items() if self._is_set(name)}

    @property
    def of_model(self) -> list[str]:
        """The flags that were given to specify the model, as they are typed."""
        others = {"files", "example", *_SOURCE.values()}
        names = [name for name in self.given if name not in others and self._is_set(name)]
        return ["--" + name.replace("period", "seasonal").replace("_", "-") for name in names]

    def inputs(self) -> Inputs:
        """Read the data."""
        found: Inputs = _build(**self.given)
        return found

    def replacing(self, **changes: Any) -> "Flags":
        return Flags({**self.given, **changes})

    def after(self, source: Mapping[str, Any]) -> "Flags":
        """These flags and, in place of those that were not given, the ones of a saved fit."""
        kept = {name: source[key] for key, name in _SOURCE.items() if key in source}
        if self.given["example"] is not None:
            kept = {name: x for name, x in kept.items() if name not in sources.Reading._fields}
        return self.replacing(**{name: x for name, x in kept.items() if not self._is_set(name)})

    def newer_data(self, first: object) -> "pd.DataFrame | None":
        """Read every series of a saved fit whose data began at `first`, if a file is given."""
        if not self.files and self.given["example"] is None:
            return None
        import pandas as pd

        found = self.inputs()
        data = pd.concat(
            [found.data, *(found.terms[n] for n in SERIES if n in found.terms)], axis=1
        )
        lists = "".join(self.given[name] or "" for name in ("variables", *SERIES))
        if "cumsum(" in lists.replace(" ", "").lower() and data.index[0] != first:
            raise CointvarError(
                f"A series of the saved fit is a cumsum from {first} on, and the new data begin at "
                f"{data.index[0]}. Give files that begin at {first}."
            )
        return data.sort_index()

    def _is_set(self, name: str) -> bool:
        return self.given[name] not in (_DEFAULTS[name], [], ())


def _gathered(**given: Any) -> Flags:
    return Flags(given)


_gathered.__signature__ = inspect.signature(_build)  # type: ignore[attr-defined]
with_flags = flag_group("flags", _gathered)
