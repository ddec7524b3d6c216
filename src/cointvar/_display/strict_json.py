"""Results' values as the types that strict JSON has."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd


def plain(value: Any) -> Any:
    """`value` as dicts, lists, strings, finite numbers and None.

    A DataFrame becomes the arguments that rebuild it: ``index``, ``columns`` and ``data``.
    """
    if hasattr(value, "to_dict") and not isinstance(value, pd.DataFrame | pd.Series):
        return value.to_dict()
    if isinstance(value, pd.DataFrame):
        return plain({"index": value.index, "columns": value.columns, "data": value.to_numpy()})
    if isinstance(value, pd.Series):
        return plain({"index": value.index, "data": value.to_numpy()})
    if dataclasses.is_dataclass(value):
        return {f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic | pd.Index):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, complex):
        return plain({"real": value.real, "imag": value.imag})
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A table of tests as one object a row."""
    return plain(table.to_dict(orient="records"))
