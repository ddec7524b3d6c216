"""Long tables, in which the rows of several series are stacked and labelled."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cointvar._dates import calendars
from cointvar._dates.finding import key
from cointvar._dates.vocabulary import folded, words
from cointvar._files import labels
from cointvar._files.grid import Cell, Table
from cointvar._files.headings import heading
from cointvar._linalg.arrays import Integers

_VALUE = words("value values val wert valeur valor indhold")
_SDMX_VALUE = "obsvalue"


@dataclass(frozen=True)
class Part:
    """One series of a table, made up of some or all of the rows of one column."""

    name: str
    aliases: Sequence[str]
    column: int
    rows: Integers
    cells: Sequence[Cell]
    headed: bool = False


def parts(table: Table, times: Integers, free: list[int], numeric: list[int]) -> list[Part] | None:
    """Return the series in the non-date columns `free` of a long table, or None if it is wide.

    `times` numbers the distinct dates of the rows, from 0.
    """
    keys = [key(name) for name in table.names]
    repeats = 4 * (len(times) - times.max() - 1) >= len(times)
    sdmx = [j for j in free if keys[j] == _SDMX_VALUE]
    named = sdmx or [j for j in numeric if keys[j] in _VALUE]
    text = [j for j in free if j not in numeric and j not in named]
    dimensions = [j for j in free if labels.is_dimension(table.names[j]) and j not in named]
    if not (repeats or sdmx or (named and set(dimensions) & set(text))):
        return None
    texts = {j: [heading(cell) for cell in table.columns[j]] for j in free if j not in named}
    text = [j for j in text if not labels.is_attribute(table.names[j])]
    # A numeric column, such as maturities, is a label only if it has few distinct values.
    most = 2 * np.bincount(times).max()
    codes = [j for j in numeric if j in texts and len(set(texts[j])) <= min(most, len(times) / 2)]
    codes = [j for j in codes if not labels.is_attribute(table.names[j])]
    unlabelled = all(len(set(texts[j])) == 1 for j in text)
    labelling = [*text, *(j for j in codes if named or unlabelled or j in dimensions)]
    groups, names, aliases = labels.series(
        [table.names[j] for j in labelling], [texts[j] for j in labelling], times
    )

    def varies(j: int) -> bool:
        return bool(labels.crossed(groups, labels.coded(texts[j])).max() > groups.max())

    values = sdmx or [
        j for j in numeric if j in named or (varies(j) and not labels.is_attribute(table.names[j]))
    ]
    values = values or [j for j in numeric if j not in dimensions]
    rows = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
    single = len(values) == 1

    def called(j: int, label: str) -> str:
        return label if single and label else "_".join(filter(None, [table.names[j], label]))

    def in_full(j: int, label: str) -> list[str]:
        """The name that the series would have if the panel had several columns of values."""
        shortened = single and label and table.names[j] and j not in named
        return [f"{table.names[j]}_{label}"] if shortened else []

    return [
        Part(
            called(j, name),
            [called(j, alias) for alias in others] + in_full(j, name),
            j,
            own,
            [table.columns[j][row] for row in own],
        )
        for j in values
        for name, others, own in zip(names, aliases, rows, strict=True)
    ]


def respelt(table: Table, labelling: Sequence[int], owner: str) -> Table | None:
    """Give a rare label, such as "us" or "US.", its usual spelling. Return None if none is rare."""
    columns, cautions = list(table.columns), []
    for j in labelling:
        counts, usual, changes = Counter(columns[j]), dict[str, Cell](), {}
        for label, count in counts.most_common():
            other = usual.setdefault(folded(str(label)).rstrip("."), label)
            if 2 * count < counts[other]:
                changes[label] = other
                cautions.append(
                    f"The label {label!r} in {owner} is read as {other!r}. If it is another "
                    "series, give it a name that differs by more than its case or a full stop."
                )
        if changes:
            columns[j] = [changes.get(label, label) for label in columns[j]]
    if not cautions:
        return None
    return replace(table, columns=columns, cautions=[*table.cautions, *cautions[:3]])


def lookalikes(found: Sequence[Part], owner: str) -> list[str]:
    """Return a warning if a rare label differs from another only in case or punctuation."""
    seen: dict[str, Part] = {}
    for part in found:
        other = seen.setdefault(key(part.name), part)
        sizes = len(other.rows), len(part.rows)
        if other.name != part.name and 2 * min(sizes) < max(sizes):
            return [
                f"{owner} has the labels {other.name!r} and {part.name!r}, which are read as two "
                "series. If they are the same series, spell them identically."
            ]
    return []


def common_periods(index: pd.Index, found: Sequence[Part]) -> pd.Index:
    """Convert to quarters or years if every series has that spacing, in whichever months."""
    if not isinstance(index, pd.PeriodIndex) or calendars.base(index) not in ("M", "Q"):
        return index
    months = index.asfreq("M").asi8
    step = int(np.gcd.reduce(np.concatenate([np.diff(np.sort(months[p.rows])) for p in found])))
    coarser = {3: "Q", 12: "Y"}.get(step)
    return index.asfreq(coarser) if coarser else index
