"""Keeping the rows of some units of a panel, as the option `where` asks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from cointvar._dates.finding import key
from cointvar._errors import CointvarError, listing, suggestion
from cointvar._files.grid import Cell, Table
from cointvar._files.headings import heading

Where = Mapping[str, Sequence[str]]

_LISTED = 8


def remedy(column: str, value: object) -> str:
    """Spell out, for a message, the option that keeps the rows with this `value`."""
    flag = f"{column}={value}"
    flag = f'"{flag}"' if " " in flag else flag
    return f"--where {flag} (where={{{column!r}: {value!r}}} in Python)"


def kept_rows(
    names: Sequence[str], columns: Sequence[Sequence[Cell]], where: Where, owner: str
) -> tuple[list[int], dict[str, int]]:
    """Return the rows that meet the conditions on these columns, and each such column's position.

    A condition on a column that is not there is left for the other files.
    """
    rows, found = list(range(len(columns[0]) if columns else 0)), {}
    for name, values in where.items():
        near = [j for j, other in enumerate(names) if other == name]
        near += [j for j, other in enumerate(names) if key(name) and key(other) == key(name)]
        if not near:
            continue
        found[name] = j = near[0]
        texts = [heading(columns[j][row]) for row in rows]
        held = list(dict.fromkeys(texts))
        wanted = set()
        for value in values:
            same = [value] if value in held else [t for t in held if t.lower() == value.lower()]
            if not same:
                more = [f"{len(held) - _LISTED} more"] if len(held) > _LISTED else []
                among = " among those that meet the other conditions" * (len(found) > 1)
                raise CointvarError(
                    f"No row of {owner}{among} has {value!r} in the column {names[j]!r}."
                    f"{suggestion(value, held)} Choose from "
                    f"{listing([*map(repr, held[:_LISTED]), *more])}."
                )
            wanted.update(same)
        rows = [row for row, text in zip(rows, texts, strict=True) if text in wanted]
    return rows, found


def filtered(table: Table, where: Where, owner: str) -> Table:
    """Keep the rows of `table` that meet the conditions, and drop the columns that they fix."""
    rows, found = kept_rows(table.names, table.columns, where, owner)
    if not found:
        return table
    fixed = {j for name, j in found.items() if len(where[name]) == 1}
    kept = [j for j in range(len(table.names)) if j not in fixed] or [0]
    return replace(
        table,
        names=[table.names[j] for j in kept],
        aliases=[table.aliases[j] for j in kept],
        columns=[[table.columns[j][row] for row in rows] for j in kept],
        conditions=(*table.conditions, *found),
    )


def note(conditions: Sequence[str], where: Where, owner: str) -> str:
    """Say which rows were kept."""
    met = listing(f"{name} is {listing(where[name], 'or')}" for name in conditions)
    return f"Only the rows of {owner} in which {met} were read."
