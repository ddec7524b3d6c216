"""The result of ``cointvar inspect``: how each file was read, and the span of each series."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cointvar._dates import history
from cointvar._dates.calendars import frequency, label
from cointvar._display.document import Block, Document, Facts, Paragraph, Table, notes, significant
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._files.dataset import Dataset

_LONGEST_STUB = 24


@dataclass(frozen=True, repr=False)
class Inspection(Result):
    """A description of `dataset` and of `frame`, its usable series or selected variables."""

    dataset: Dataset
    frame: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        index, series = self.frame.index, self.dataset.series
        aliases: dict[str, list[str]] = {}
        for alias, name in self.dataset.aliases().items():
            aliases.setdefault(name, []).append(alias)
        return plain(
            {
                "files": list(self.dataset.sources),
                "frequency": frequency(index),
                "first": label(index, 0),
                "last": label(index, -1),
                "rows": len(index),
                "columns": [
                    {"name": name, "aliases": aliases.get(name, []), **_span(self.frame[name])}
                    for name in self.frame
                ],
                "unusable": [{"name": n, "reason": s.fault} for n, s in series.items() if s.fault],
                "notes": list(history.notes(self.frame)),
            }
        )

    def _document(self) -> Document:
        about = self.to_dict()
        blocks: list[Block] = [
            Facts([(key.capitalize(), value) for key, value in source.items()])
            for source in about["files"]
        ]
        span = f"{about['first']} to {about['last']}, {about['rows']} rows"
        blocks.append(Facts([("Frequency", about["frequency"]), ("Span", span)]))
        columns = about["columns"]
        header = ["name", "first", "last", "values", "holes", "min", "max"]
        rows = [[_shown(column[key]) for key in header] for column in columns]
        titled = any(len(column["name"]) > _LONGEST_STUB for column in columns)
        if titled:
            # Titles are too long for a table, so its rows are numbered and a key follows.
            rows = [[str(number), *row[1:]] for number, row in enumerate(rows, 1)]
        shown = ["missing" if key == "holes" else key for key in header[1:]]
        blocks.append(Table("Series", ["" if titled else "name", *shown], rows))
        key = [
            (row[0], " | ".join([column["name"]] * titled + column["aliases"]))
            for row, column in zip(rows, columns, strict=True)
            if titled or column["aliases"]
        ]
        if key:
            blocks += [Paragraph("These names can be used in --vars:"), Facts(key)]
        said = [*about["notes"], *(column["reason"] for column in about["unusable"])]
        return Document("Data", [*blocks, *notes(said)])


def _shown(value: object) -> str:
    if isinstance(value, float):
        return significant(value, 7)
    return "n/a" if value is None else str(value)


def _span(column: pd.Series) -> dict[str, Any]:
    seen = np.flatnonzero(column.notna().to_numpy())
    return {
        "first": label(column.index, seen[0]) if len(seen) else None,
        "last": label(column.index, seen[-1]) if len(seen) else None,
        "values": len(seen),
        "holes": seen[-1] - seen[0] + 1 - len(seen) if len(seen) else 0,
        "min": column.min(),
        "max": column.max(),
    }
