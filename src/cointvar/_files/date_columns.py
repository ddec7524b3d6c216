"""Assigning a date to each row of a table, or a row number if there are no dates."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cointvar._dates import finding
from cointvar._dates.column import family
from cointvar._dates.spellings import LENGTH, readings, spelt
from cointvar._dates.vocabulary import words
from cointvar._errors import CointvarError, listing
from cointvar._files import cells
from cointvar._files.grid import Table
from cointvar._files.options import NoSuchPart, Options, option
from cointvar._linalg.arrays import Integers
from cointvar._names import Names, tidy

_COUNTERS = words("t n no nr id index row unnamed0 rownames")
_MONTH = re.compile(r"\d{4}-?\d\d")
_PROBED = 40


@dataclass(frozen=True)
class Timing:
    """Each row's period, the columns that are not series, and how the dates were read.

    `texts` are the dates as written. `offsets` are the seconds by which times of day are ahead of
    UTC. The rows `misdated` have no valid date, only a placeholder, and `error` says so.
    """

    index: pd.Index
    spent: frozenset[int]
    description: str
    cautions: Sequence[str] = ()
    texts: Sequence[str] = ()
    offsets: Integers | None = None
    misdated: Sequence[int] = ()
    error: str = ""


def candidates(table: Table) -> list[finding.DateColumn]:
    """The columns of `table` that hold dates of some kind."""
    return finding.candidates(table.names, table.columns)


def one_frequency(table: Table, owner: str, options: Options) -> Table:
    """Keep the rows of the chosen frequency, if the date column mixes several frequencies."""
    found = [] if options.undated else candidates(table)
    if not found:
        return table
    texts = max(found, key=lambda column: len(set(column.texts))).texts
    units = {text: _unit(text) for text in set(texts)}
    mixed = [unit for unit, count in Counter(units.values()).items() if unit and count > 1]
    if len(mixed) < 2:
        return table
    if options.date_format not in mixed:
        mixed.sort(key=lambda unit: -LENGTH[unit])
        raise CointvarError(
            f"The dates of {owner} mix {listing(mixed)}. Choose the rows to read with "
            f"{option('date_format', mixed[-1])}, for instance."
        )
    rows = [k for k, text in enumerate(texts) if units[text] in (options.date_format, "")]
    return replace(table, columns=[[column[k] for k in rows] for column in table.columns])


def _unit(text: str) -> str:
    """Return the kind of period that a cell denotes, or "" if the cell alone does not show it."""
    found = readings(text)
    if text.isdigit() and "years" in found:
        return "years"
    if _MONTH.fullmatch(text) and "months" in found and "years" not in found:
        return "months"
    units = [name for name in found if name in LENGTH]
    return units[0] if len(found) == 1 == len(units) and any(map(str.isalpha, text)) else ""


def timing(table: Table, owner: str, options: Options) -> Timing:
    """Read the dates of `table`, which may repeat and be in any order."""
    found, names = candidates(table), table.names
    spent = {j for column in found if finding.is_surely_dates(column) for j in column.positions}
    counter = _counter(table)
    chosen = found
    if options.dates and not options.undated:
        try:
            j = list(names).index(Names(filter(None, names)).resolve(tidy(options.dates)))
        except CointvarError as error:
            raise NoSuchPart(str(error), "dates") from None
        alone = finding.DateColumn((j,), list(map(spelt, table.columns[j])))
        chosen = [column for column in found if j in column.positions][:1] or [alone]
    if options.undated or not chosen:
        # Numbers that merely looked like dates are a series after all.
        spent = {j for j in spent if finding.mostly_dates(table.columns[j], bare=False)}
        return _undated(table, owner, spent, counter, options)
    misdated, failure = list[int](), ""
    try:
        column, dates = finding.choose(chosen, names, owner, options.date_format)
    except CointvarError as error:
        # In a panel, a date that cannot be read may concern only a unit that is not wanted.
        texts, failure = chosen[0].texts, str(error)
        misdated = [row for row, text in enumerate(texts) if not readings(text)]
        if len(chosen) > 1 or not 0 < len(misdated) < len(texts) / 2:
            raise
        valid = next(filter(readings, texts))
        column = replace(chosen[0], texts=[text if readings(text) else valid for text in texts])
        try:
            dates = finding.choose([column], names, owner, options.date_format)[1]
        except CointvarError:
            raise error from None
        column = chosen[0]
    spent |= set(column.positions) | finding.date_parts(names, table.columns)
    if counter is not None and finding.key(names[0]) not in ("t", "n"):
        spent.add(0)
    headings = listing(repr(names[j]) if names[j] else f"column {j + 1}" for j in column.positions)
    how = (
        "days"
        if dates.reading == "day-first" and _plain_day(column.texts)
        else family(dates.reading)
    )
    description = f"{headings}: {column.texts[0]} and so on, read as {how}"
    if dates.century_assumed:
        description += "; the century is assumed"
    return Timing(
        dates.index,
        frozenset(spent),
        description,
        (),
        column.texts,
        dates.offsets,
        misdated,
        failure,
    )


def _plain_day(texts: Sequence[str]) -> bool:
    return "year-first" in (found := readings(texts[0])) and len(set(found.values())) == 1


def _counter(table: Table) -> pd.Index | None:
    """Return the first column if its heading and values show that it numbers the rows."""
    name, texts = finding.key(table.names[0]), list(map(spelt, table.columns[0]))
    if len(table.columns) < 2 or (name and name not in _COUNTERS | finding.DATE_NAMES):
        return None
    if not all(text.removeprefix("-").isdecimal() and len(text) < 10 for text in texts):
        return None
    numbers = np.array(list(map(int, texts)))
    steps = np.diff(np.sort(numbers))
    headed = any(table.names) or numbers.min() in (0, 1)
    if not (len(steps) and headed):
        return None
    consecutive = (steps == 1).all() or (name in finding.DATE_NAMES and np.median(steps) == 1)
    # R and pandas keep the numbers of the rows that are left when some are dropped.
    thinned = not name and all(table.names[1:]) and (np.diff(numbers) > 0).all()
    counts = np.unique(numbers, return_counts=True)[1]
    long = name in ("t", "time", "period") and steps.max() == 1 and len(counts) > 4
    return pd.Index(numbers) if consecutive or thinned or (long and np.ptp(counts) == 0) else None


def _undated(
    table: Table, owner: str, spent: set[int], counter: pd.Index | None, options: Options
) -> Timing:
    rows = pd.RangeIndex(len(table.columns[0]))
    if counter is not None and not options.undated:
        return Timing(counter, frozenset({0}), "none; the first column numbers the rows")
    cautions = []
    for j, name in enumerate(table.names):
        column = table.columns[j]
        named = finding.key(name) in finding.DATE_NAMES
        odd = [str(cell) for cell in column[:_PROBED] if cells.is_text(cell)]
        coded = 2 * sum(any(map(str.isdigit, text)) for text in odd) > len(column[:_PROBED])
        if options.undated:
            spent |= {j} if named or (j == 0 and (coded or counter is not None)) else set()
        elif named and (coded or j == 0) and any(cell != "" for cell in column):
            raise CointvarError(
                f"The column {name!r} of {owner} holds {(odd or [spelt(column[0])])[0][:60]!r}, "
                "which is not a date that can be read. Write the dates as in 1973Q1 or "
                f"1973-01-31, or read the rows in file order with {option('dates', 'none')}."
            )
        elif coded and j == 0:
            spent.add(j)
            cautions.append(
                f"The first column of {owner}, with {odd[0][:60]!r}, cannot be read as dates. "
                "The rows are read in file order, and the first is assumed to be the oldest."
            )
    return Timing(rows, frozenset(spent), "none; the rows are taken as they come", cautions)
