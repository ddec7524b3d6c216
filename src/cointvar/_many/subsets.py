"""The tests of all subsets of some series, cut into jobs of a bounded size."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._many.factors import batch_size, canonical, factorise
from cointvar._many.layout import Layout, tails
from cointvar._many.shared import Products

# A job has about this many tests. Its columns, and their products, hold about this many numbers.
_TESTS, _NUMBERS = 4096, 1_000_000
# Sharing products pays where there are this many subsets to each series.
_WORTH_SHARING = 3


class Tile(NamedTuple):
    """Some series (series, rows), with their columns in the table and the rows that they cover."""

    paths: Array
    columns: Integers
    starts: Integers
    stops: Integers


class Tested(NamedTuple):
    """A row for each test: its columns in the table, its rows, and the result of `_figures`."""

    subsets: Integers
    starts: Integers
    stops: Integers
    figures: Array
    close: Flags


def jobs(
    layout: Layout, table: Tile, windows: range, length: int, least: int
) -> list[Callable[[], Tested]]:
    """Jobs that test each subset in each window of `length` rows, where it has at least `least`."""
    # Series that cover the same rows go together, since only they can share their products.
    order = np.lexsort((table.stops, table.starts))
    table = Tile._make(part[order] for part in table)
    columns = min(_NUMBERS // length, int(_NUMBERS**0.5)) // (layout.p * (layout.lags + 1))
    side = max(min(round(_TESTS ** (1 / layout.p)), columns), 2)
    tiles = [Tile._make(part[i : i + side] for part in table) for i in range(0, len(order), side)]
    found: list[Callable[[], Tested]] = []
    for chosen in combinations_with_replacement(range(len(tiles)), layout.p):
        distinct = sorted(set(chosen))
        members = [
            distinct.index(t) * side + np.arange(len(tiles[t].columns), dtype=np.int64)
            for t in chosen
        ]
        if count := len(_subsets(members)):
            each = max(_TESTS // count, 1)
            job = partial(_test, layout, [tiles[t] for t in distinct], members, length, least)
            found += [partial(job, windows[i : i + each]) for i in range(0, len(windows), each)]
    return found


def _subsets(members: list[Integers]) -> Integers:
    """The increasing sequences that take one number from each of `members`."""
    grid = np.stack(np.meshgrid(*members, indexing="ij")).reshape(len(members), -1)
    return grid[:, (grid[1:] > grid[:-1]).all(axis=0)].T


def _test(
    layout: Layout,
    tiles: list[Tile],
    members: list[Integers],
    length: int,
    least: int,
    windows: range,
) -> Tested:
    offset = windows[0]
    tiles = [t._replace(paths=t.paths[:, offset : windows[-1] + length]) for t in tiles]
    tile = Tile(*map(np.concatenate, zip(*tiles, strict=True)))
    subsets = _subsets(members)
    subsets = np.take_along_axis(subsets, tile.columns[subsets].argsort(axis=1), axis=1)
    begins = np.array(windows)[:, None]
    starts = np.maximum(tile.starts[subsets].max(axis=1), begins)
    stops = np.minimum(tile.stops[subsets].min(axis=1), begins + length)
    kept = stops - starts >= least
    subsets, starts, stops = subsets[np.nonzero(kept)[1]], starts[kept], stops[kept]
    figures = np.full((len(subsets), len(layout.rows) + 4), np.nan)
    close, rows = np.zeros(len(subsets), bool), stops - starts
    for some, factors in _factors(layout, tile.paths, subsets, starts - offset, rows, close):
        figures[some] = _figures(layout, factors, rows[some] - layout.lags)
    return Tested(tile.columns[subsets], starts, stops, figures, close)


def _factors(
    layout: Layout, paths: Array, subsets: Integers, starts: Integers, rows: Integers, close: Flags
) -> Iterator[tuple[Integers, Array]]:
    """The tests that can be made, some at a time, with their factors. It fills in `close`."""
    pending = np.ones(len(subsets), bool)
    most = max(_NUMBERS // (4 * layout.width**2), 1)
    for same in _groups(starts * (paths.shape[1] + 1) + rows, 7 * _WORTH_SHARING):
        used, places = np.unique(subsets[same], return_inverse=True)
        if len(same) < _WORTH_SHARING * len(used):
            continue
        start, places = starts[same[0]], places.reshape(len(same), -1)
        products = Products(layout, paths[used, start : start + rows[same[0]]])
        for i in range(0, len(same), most):
            factors, safe = products.factors(places[i : i + most])
            pending[some := same[i : i + most][safe]] = False
            yield some, factors[safe]

    rest = np.flatnonzero(pending)
    rest = rest[rows[rest].argsort(kind="stable")]
    for i in range(0, len(rest), most):
        chunk = rest[i : i + most]
        factors = np.empty((len(chunk), layout.z0.stop, layout.z0.stop))
        failed = np.empty(len(chunk), bool)
        for same in _groups(rows[chunk], 1):
            length = int(rows[chunk[same[0]]])
            views = np.lib.stride_tricks.sliding_window_view(paths, length, axis=1)
            for j in range(0, len(same), size := batch_size(layout, length)):
                some = chunk[at := same[j : j + size]]
                found = factorise(layout, views[subsets[some], starts[some, None]])
                factors[at], failed[at], close[some] = found.values, found.failed, found.close
        yield chunk[~failed], factors[~failed]


def _groups(keys: Integers, least: int) -> list[Integers]:
    """The positions of each value that `keys` has at least `least` times."""
    order = keys.argsort(kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
    return [group for group in groups if len(group) >= least]


def _figures(layout: Layout, factors: Array, nobs: Integers) -> Array:
    """The trace statistic of rank 0, the p-values of ranks 0 and 1, the vector, its half-life."""
    gains, vectors, _ = canonical(layout, factors)
    trace = nobs[:, None] * gains[:, ::-1].cumsum(axis=1)[:, ::-1]
    pvalues = tails("trace", layout.p, layout.deterministic).sf(trace)
    beta = vectors[:, :, 0]
    # A factor's columns have the same products as the data, corrected for the unrestricted terms.
    relation = np.einsum("nij,nj->ni", factors[:, :, layout.z2.start + layout.rows], beta)
    change = np.einsum("nij,nj->ni", factors[:, :, layout.z0], beta[:, : layout.p])
    root = np.abs(1 + np.vecdot(relation, change) / np.vecdot(relation, relation))
    with np.errstate(all="ignore"):
        half_life = np.where(root < 1, np.log(0.5) / np.log(root), np.inf)
        return np.column_stack([trace[:, 0], pvalues[:, :2], beta / beta[:, :1], half_life])
