"""Limits on the size of files. Time and memory grow linearly up to these limits."""

from cointvar._errors import CointvarError

MAX_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 20_000_000


def require_bytes(size: int, owner: str, unpacked: bool = False) -> None:
    """Refuse a file that is too large, as stored or as unpacked."""
    limit = MAX_UNPACKED_BYTES if unpacked else MAX_BYTES
    if size > limit:
        raise CointvarError(
            f"{owner} {'unpacks to' if unpacked else 'holds'} more than the limit of "
            f"{limit / 1e6:g} MB. Save only the series that you need."
        )


def require_shape(rows: int, columns: int, owner: str) -> None:
    """Raise an error if a table is too large, counting the empty cells inside it."""
    for count, limit, what in (
        (columns, MAX_COLUMNS, "columns"),
        (rows, MAX_ROWS, "rows"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise CointvarError(
                f"{owner} spans at least {count:,} {what}, above the limit of {limit:,}. "
                "Save only the series that you need."
            )
