"""The data and the arguments of `CVAR` in a saved fit."""

from typing import Any

import numpy as np
import pandas as pd

from cointvar._design import arguments, span
from cointvar._design.deterministic import require_case
from cointvar._design.specification import Series, Specification
from cointvar._design.terms import with_break_impulses
from cointvar._dynamics.continuation import OUTSIDE
from cointvar._errors import require_integer
from cointvar._saving.values import from_array, from_index, to_array, to_index

_DATED = ("impulses", "transitory", "shifts", "trend_breaks")


def from_specification(spec: Specification) -> dict[str, Any]:
    """Store a model under the names of the arguments of `CVAR`, with row numbers for dates."""
    return {
        "lags": spec.lags,
        "deterministic": spec.deterministic,
        "seasonal": spec.period if spec.period > 1 else False,
        **{name: list(getattr(spec, name)) for name in _DATED},
        "break_impulses": spec.break_impulses,
        "sample": [spec.first, spec.last],
        "notes": list(spec.notes),
        "index": from_index(spec.index),
        "data": _from_series(spec.variables, None),
        **{name: _from_series(getattr(spec, name), spec.future.get(name)) for name in OUTSIDE},
    }


def to_specification(stored: dict[str, Any]) -> Specification:
    """Reverse `from_specification`."""
    index = to_index(stored["index"])
    lags = require_integer("lags", stored["lags"], 1)
    first, last = (require_integer("sample", row, lags) for row in stored["sample"])
    if not first <= last < len(index):
        raise ValueError("the sample lies outside the data")
    require_case(stored["deterministic"], order=1)
    series = {name: _to_series(stored[name], len(index)) for name in ("data", *OUTSIDE)}
    for name, (names, values) in series.items():
        top = first - lags * (name in ("data", "exogenous"))
        span.require_finite(values, names, index, top, last)
    lagged = np.hstack([series["data"].values, series["exogenous"].values])
    period, seasons = arguments.seasons_of(stored["seasonal"], index)
    rows = {name: tuple(require_integer(name, row, 0) for row in stored[name]) for name in _DATED}
    spec = Specification(
        index=index,
        variables=series["data"],
        exogenous=series["exogenous"],
        regressors=series["regressors"],
        restricted_regressors=series["restricted_regressors"],
        lags=lags,
        deterministic=stored["deterministic"],
        first=first,
        last=last,
        earliest=span.complete_from(lagged, first),
        period=period,
        seasons=seasons,
        impulses=rows["impulses"],
        transitory=rows["transitory"],
        shifts=rows["shifts"],
        trend_breaks=rows["trend_breaks"],
        notes=tuple(map(str, stored["notes"])),
        future={
            name: _to_future(stored[name]) for name in OUTSIDE if "future" in (stored[name] or ())
        },
    )
    return with_break_impulses(spec, stored["break_impulses"])


def _from_series(series: Series, future: pd.DataFrame | None) -> dict[str, Any] | None:
    if not series.names:
        return None
    stored: dict[str, Any] = {"names": list(series.names), "rows": from_array(series.values)}
    if future is not None:
        stored["future"] = {"index": from_index(future.index), "rows": from_array(future)}
    return stored


def _to_series(stored: dict[str, Any] | None, count: int) -> Series:
    if stored is None:
        return Series((), np.empty((count, 0)))
    names = tuple(map(str, stored["names"]))
    return Series(names, np.asfortranarray(to_array(stored["rows"], count, len(names))))


def _to_future(stored: dict[str, Any]) -> pd.DataFrame:
    index, names = to_index(stored["future"]["index"]), stored["names"]
    return pd.DataFrame(to_array(stored["future"]["rows"], len(index), len(names)), index, names)
