"""Loading each file with the options that suit it, and choosing its sheet and its table."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

import pandas as pd

from cointvar._errors import CointvarError, listing
from cointvar._files import assembly, body, cells, containers, conversion, joining, tables
from cointvar._files.dataset import Dataset
from cointvar._files.formats import recognition
from cointvar._files.grid import Grid
from cointvar._files.options import NoSuchPart, Options, chosen, option

# pandas saves and restores the process's warning filters in many routines. Threads that do so at
# the same time can restore each other's, so files are interpreted one at a time.
LOCK = threading.RLock()

Blocks = list[Dataset]


class _Read(NamedTuple):
    """The blocks of a file, and for each option that was set aside, the error that it caused."""

    blocks: Blocks
    unsuited: dict[str, CointvarError]


def load(sources: Sequence[object], options: Options) -> Dataset:
    """Read and join all the series of `sources`, recording those that cannot be used."""
    if not sources:
        raise CointvarError("No data file was given. Give a path, or - for standard input.")
    files = [containers.fetch(source) for source in sources]
    with LOCK:
        if len(files) == 1:
            return combined(_file(*files[0], options), options)
        return combined(_several(files, replace(options, shared=True)), options)


def combined(blocks: Blocks, options: Options) -> Dataset:
    """Convert and join the blocks of series, as the `options` ask."""
    for name in options.where:
        if not any(name in block.conditions for block in blocks):
            files = listing(dict.fromkeys(block.sources[0]["file"] for block in blocks), "or")
            raise CointvarError(
                f"There is no column {name!r} in {files}. Give {option('where')} the heading of "
                "the column that names the units."
            )
    return joining.join(conversion.converted(blocks, options), options.gaps)


def _several(files: list[tuple[str, bytes]], options: Options) -> Blocks:
    """Read each file with the options that suit it. An option must suit at least one file."""
    found = [_with_suitable(name, data, options) for name, data in files]
    for read in found:
        for name, error in read.unsuited.items():
            users = (other for other in found if name not in other.unsuited)
            if not any(name != "sheet" or "sheet" in u.blocks[0].sources[0] for u in users):
                raise error
    return [
        replace(block, sources=[{**block.sources[0], "not applied": listing(read.unsuited)}])
        if read.unsuited
        else block
        for read in found
        for block in read.blocks
    ]


def _without(options: Options, *names: str) -> Options:
    absent: dict[str, Any] = dict.fromkeys(names)
    return replace(options, **absent)


def _faults(blocks: Blocks) -> list[str]:
    return [
        s.fault for block in blocks for s in block.series.values() if s.fault and not s.left_out
    ]


def _with_suitable(name: str, data: bytes, options: Options) -> _Read:
    """Read a file, without any option that names a part that it lacks or contradicts its cells."""
    given = [o for o in ("date_format", "decimal") if getattr(options, o)]
    try:
        blocks = _file(name, data, options)
    except NoSuchPart as error:
        rest = _with_suitable(name, data, _without(options, error.name))
        return _Read(rest.blocks, rest.unsuited | {error.name: error})
    except CointvarError as error:
        for dropped in (*combinations(given, 1), *combinations(given, 2)):
            try:
                blocks = _file(name, data, _without(options, *dropped))
            except CointvarError:
                continue
            return _Read(blocks, dict.fromkeys(dropped, error))
        raise
    if options.decimal and (faults := _faults(blocks)):
        try:
            inferred = _file(name, data, _without(options, "decimal"))
        except CointvarError:
            return _Read(blocks, {})
        if len(_faults(inferred)) < len(faults):
            return _Read(inferred, {"decimal": CointvarError(faults[0])})
    return _Read(blocks, {})


def _file(name: str, data: bytes, options: Options) -> Blocks:
    grids = list(recognition.grids(data, name, options))
    if options.shared and options.decimal == "," and grids and _has_no_decimal_comma(grids[0]):
        # Otherwise 1.234 would be read as 1234 in a file that the option was not meant for.
        raise NoSuchPart(
            f"No number in {name} has a decimal comma. Leave out {option('decimal')}.", "decimal"
        )
    return _data_sheet(grids, name, options)


def _has_no_decimal_comma(grid: Grid) -> bool:
    """Whether commas separate the cells, and some numbers have a point but none has a comma."""
    if grid.separator != ",":
        return False
    numbers = [str(cell) for row in grid.rows for cell in row if cells.is_number(cell)]
    return any("." in text for text in numbers) and not any("," in text for text in numbers)


def _data_sheet(grids: list[Grid], owner: str, options: Options) -> Blocks:
    """Read the only dated sheet if it is the largest or, if none is dated, by far the largest."""
    if len(grids) == 1:
        if options.shared and isinstance(options.sheet, int | str) and "sheet" in grids[0].facts:
            numbered = (
                str(options.sheet) != grids[0].facts["sheet"] and str(options.sheet).isdigit()
            )
            if numbered and not any(any(map(cells.is_number, row)) for row in grids[0].rows):
                raise NoSuchPart(str(body.no_numbers(grids[0])), "sheet")
        return _data_table(grids[0], options)
    counted = [(sum(sum(map(cells.is_number, row)) for row in g.rows), g) for g in grids]
    counted = sorted((pair for pair in counted if pair[0]), key=lambda pair: -pair[0])
    if not counted:
        raise CointvarError(f"No sheet of {owner} holds numbers. Check that it is the right file.")
    dated, errors = {}, []
    for k, (_, grid) in enumerate(counted if len(counted) > 1 else ()):
        try:
            found = _data_table(grid, options)
        except CointvarError as error:
            errors.append(error)
            continue
        frame = found[0].frame
        if isinstance(frame.index, pd.PeriodIndex) and frame.count().max() > 2:
            dated[k] = found
    if list(dated) == [0]:
        return dated[0]
    if len(errors) == len(counted) and all(isinstance(error, NoSuchPart) for error in errors):
        raise errors[0]
    if not dated and (len(counted) == 1 or counted[0][0] >= 5 * counted[1][0]):
        return _data_table(counted[0][1], options)
    names = listing(repr(g.facts["sheet"]) for g in grids if any(g is c for _, c in counted))
    parts = "objects" if grids[0].headed else "sheets"
    raise CointvarError(f"{owner} has data in the {parts} {names}. Choose with {option('sheet')}.")


def _data_table(grid: Grid, options: Options) -> Blocks:
    """Read the grid as one table or, if it holds several, the one that is chosen or the first."""
    dated, failure = body.date_columns(grid), None
    if options.table is None:
        try:
            return assembly.blocks(grid, dated, options)
        except NoSuchPart:
            raise
        except CointvarError as error:
            failure = error
    found = tables.split(grid, dated)
    titles = [title for title, _ in found]
    if len(found) == 1:
        raise failure or NoSuchPart(
            f"{grid.owner} holds only one table. Leave out {option('table')}.", "table"
        )
    numbers: Sequence[int] = range(len(found) if options.date_format else 1)
    if options.table is not None:
        numbers = [chosen("table", options.table, titles, grid.owner)]
    errors = []
    for k in numbers:
        title, part = found[k]
        note = f"Of the {len(found)} tables in {grid.owner}, number {k + 1} ({title!r}) was read."
        others = listing(f"{n} ({t!r})" for n, t in enumerate(titles[:12], 1) if n != k + 1)
        caution = f"{note} Choose another with {option('table')}: the file also has {others}."
        cautions = [*part.cautions, *[caution] * (options.table is None)]
        part = replace(part, facts={**part.facts, "table": title}, cautions=cautions)
        try:
            blocks = assembly.blocks(part, body.date_columns(part), options)
        except CointvarError as error:
            errors.append(error)
        else:
            return [replace(block, notes=[note, *block.notes]) for block in blocks]
    raise errors[0]
