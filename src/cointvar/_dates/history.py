"""The record of what `read` did to the dates of a frame, which travels in the frame's `attrs`."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

_KEY = "cointvar"
# The name of an index whose rows count as consecutive despite gaps. Unlike `attrs`, a name stays
# with the index in every frame that a model builds on it.
CONSECUTIVE = "observed date"


def record(frame: pd.DataFrame, notes: Sequence[str]) -> pd.DataFrame:
    """Attach the `notes` to `frame`, as plain data that Parquet can store, and return it."""
    if notes:
        frame.attrs[_KEY] = {"notes": list(notes)}
    return frame


def _of(data: object) -> dict[str, Any]:
    found = data.attrs.get(_KEY) if isinstance(data, pd.DataFrame | pd.Series) else None
    return found if isinstance(found, dict) else {}


def notes(*given: object) -> tuple[str, ...]:
    """The sentences that say how these frames were selected and converted, without repeats."""
    return tuple(dict.fromkeys(str(note) for data in given for note in _of(data).get("notes", ())))
