"""Series that are named by the labels beside their values, as in long and transposed tables."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cointvar._dates.finding import key
from cointvar._dates.vocabulary import words
from cointvar._linalg.arrays import Integers

_SERIES = words(
    "key seriesid serieskey seriescode series seriesname variable var indicator indicatorcode "
    "indicatorname naitem subject item symbol ticker vector name id code"
)
_DIMENSIONS = _SERIES | words(
    "geo country countrycode countryname location refarea region state entity iso unit "
    "unitmeasure measure sadj adjustment sector currency"
)
# These headings describe single observations, so their values may change within a series.
_ATTRIBUTE = re.compile("flag|status|^conf|obsconf|note|comment|obscom|decimals|prebreak|updat")


def is_dimension(name: str) -> bool:
    """Whether a column with this heading usually tells series apart."""
    return key(name) in _DIMENSIONS


def is_attribute(name: str) -> bool:
    """Whether a column with this heading usually holds notes on individual observations."""
    return _ATTRIBUTE.search(key(name)) is not None


def coded(texts: Sequence[str]) -> Integers:
    """Give each distinct text an integer code, in order of first appearance."""
    return pd.factorize(np.array(texts, dtype=object))[0]


def crossed(a: Integers, b: Integers) -> Integers:
    """Give each distinct pair of codes from `a` and `b` an integer code."""
    return pd.factorize(a * (int(b.max()) + 1) + b)[0]


def series(
    headings: Sequence[str], columns: Sequence[Sequence[str]], times: Integers
) -> tuple[Integers, list[str], list[list[str]]]:
    """Return the series of each row, and the name and alternative names of each series.

    Series are distinguished first by columns with known headings, such as country, and then by
    as few other columns as are needed to leave each series one row for each of `times`.
    """
    codes = [coded(column) for column in columns]
    order = sorted(range(len(columns)), key=lambda j: not is_dimension(headings[j]))

    def grouped(chosen: Sequence[int]) -> Integers:
        groups = np.zeros(len(times), dtype=np.int64)
        for j in chosen:
            groups = crossed(groups, codes[j])
        return groups

    def distinct(groups: Integers) -> int:
        return int(crossed(groups, times).max())

    chosen: list[int] = []
    groups = grouped([])
    for j in order:
        finer = crossed(groups, codes[j])
        known = is_dimension(headings[j]) and finer.max() > groups.max()
        if known or distinct(finer) > distinct(groups):
            chosen, groups = [*chosen, j], finer
    whole = [j for j in order if np.array_equal(codes[j], groups)]
    if not chosen:
        whole = [j for j in whole if key(headings[j]) in _SERIES] or whole[: len(times) == 1]
    for j in list(chosen):
        if not whole and np.array_equal(grouped([k for k in chosen if k != j]), groups):
            chosen.remove(j)
    naming = whole[:1] or sorted(chosen)
    firsts = np.unique(groups, return_index=True)[1]
    names = ["_".join(filter(None, (columns[j][row] for j in naming))) for row in firsts]
    spare = [[columns[j][row] for j in whole[1:]] for row in firsts]
    counts = Counter(alias for aliases in spare for alias in set(aliases))
    return groups, names, [[a for a in aliases if counts[a] == 1] for aliases in spare]
