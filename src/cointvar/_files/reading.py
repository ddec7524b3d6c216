"""The function `read`, which reads data files as they were downloaded or saved."""

import os
from collections.abc import Iterable, Sequence
from typing import IO, Any

import pandas as pd

from cointvar._errors import CointvarError, listing
from cointvar._files import assembly, cells, containers, formats, joining
from cointvar._files.dataset import Dataset
from cointvar._files.grid import Grid
from cointvar._files.options import Options, option

Source = str | os.PathLike[str] | IO[Any]


def read(
    *files: Source | Sequence[Source],
    vars: str | None = None,
    sheet: str | int | None = None,
    dates: str | None = None,
    date_format: str | None = None,
    decimal: str | None = None,
    missing: str | float | Iterable[str | float] = (),
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read time series from text, xlsx, xls, ods, Stata, gretl or Parquet files.

    The format, the layout, the dates and the way numbers are written are inferred. Where a file
    can be read in two ways, the error gives both and the option that decides.

    Parameters
    ----------
    *files : str, path or open file
        The files to read; "-" is standard input. Several files, or a list of them, are joined on
        their dates, and must have the same frequency.
    vars : str, optional
        The variables to return, as in ``"m=log(m1), i=tbilrate/400, unemp"``. A series may be
        named by its title or its code, and errors in other columns are ignored. By default every
        numeric series is returned.
    sheet : str or int, optional
        The sheet of a workbook, by name or by number, counting from 1. By default the sheet that
        holds the data is detected.
    dates : str, optional
        The name of the column that holds the dates, or "none" to read the rows in file order
        without dates. By default the column is detected.
    date_format : str, optional
        How to read ambiguous dates: "day-first", "month-first", "year-first", "years",
        "half-years", "quarters", "months", "weeks" or "serials" (a spreadsheet's day numbers).
        It also selects the rows of one frequency from a file that mixes several.
    decimal : {"point", "comma"}, optional
        The decimal mark. By default it is inferred from the numbers.
    missing : str, float or list of these, optional
        Codes for a missing value, such as -999, in addition to the usual ones such as NA.
    encoding : str, optional
        The encoding of a text file, such as "cp1250". It is needed only if the file is in neither
        Unicode nor Windows-1252.

    Returns
    -------
    pandas.DataFrame
        One column of floats for each variable, with the oldest row first. The index is a
        PeriodIndex, a DatetimeIndex for unevenly spaced times of day, or a RangeIndex if there
        are no dates.

    Raises
    ------
    CointvarError
        If a file cannot be read, or could be read in more than one way.

    Examples
    --------
    >>> from io import StringIO
    >>> import cointvar as cv
    >>> file = StringIO('''date,m1,cpi
    ... 1973Q1,250,40
    ... 1973Q2,258,43
    ... 1973Q3,275,44''')
    >>> cv.read(file, vars="real=m1/cpi")
            real
    date
    1973Q1  6.25
    1973Q2  6.00
    1973Q3  6.25
    """
    options = Options.checked(sheet, dates, date_format, decimal, missing, encoding)
    sources = [
        s for given in files for s in (given if isinstance(given, list | tuple) else [given])
    ]
    return load(sources, options).select(vars)


def load(sources: Sequence[object], options: Options) -> Dataset:
    """Read and join all the series of `sources`, recording those that cannot be used."""
    if not sources:
        raise CointvarError("No data file was given. Give a path, or - for standard input.")
    datasets = []
    for source in sources:
        name, data = containers.fetch(source)
        datasets.append(_data_sheet(list(formats.grids(data, name, options)), name, options))
    return joining.join(datasets)


def _data_sheet(grids: list[Grid], owner: str, options: Options) -> Dataset:
    """Read the only dated sheet if it is the largest or, if none is dated, by far the largest."""
    if len(grids) == 1:
        return assembly.dataset(grids[0], options)
    counted = [(sum(sum(map(cells.is_number, row)) for row in g.rows), g) for g in grids]
    counted = sorted((pair for pair in counted if pair[0]), key=lambda pair: -pair[0])
    if not counted:
        raise CointvarError(f"No sheet of {owner} holds numbers. Check that it is the right file.")
    dated = {}
    for k, (_, grid) in enumerate(counted if len(counted) > 1 else ()):
        try:
            found = assembly.dataset(grid, options)
        except CointvarError:
            continue
        if isinstance(found.frame.index, pd.PeriodIndex) and found.frame.count().max() > 2:
            dated[k] = found
    if list(dated) == [0]:
        return dated[0]
    if not dated and (len(counted) == 1 or counted[0][0] >= 5 * counted[1][0]):
        return assembly.dataset(counted[0][1], options)
    names = listing(repr(g.facts["sheet"]) for g in grids if any(g is c for _, c in counted))
    raise CointvarError(f"{owner} has data in the sheets {names}. Choose with {option('sheet')}.")
