"""The function `read`, which reads data files as they were downloaded or saved."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any

import pandas as pd

from cointvar._files import loading
from cointvar._files.options import Options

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
    table: str | int | None = None,
    where: Mapping[str, object] | None = None,
    frequency: str | None = None,
    aggregate: str | Mapping[str, str] | None = None,
    gaps: str | None = None,
) -> pd.DataFrame:
    """Read series from text, xlsx, xls, ods, Stata, gretl, JMulTi, R, MATLAB or Parquet files.

    The format, the layout, the dates and the way numbers are written are inferred. Where a file
    can be read in two ways, the error gives both and the option that decides.

    Parameters
    ----------
    *files : str, path or open file
        The files to read; "-" is standard input. Several files, or a list of them, are joined on
        their dates. An option that only some of them need is applied only to those.
    vars : str, optional
        The variables to return, as in ``"m=log(m1), i=tbilrate/400, unemp"``. A series may be
        named by its title or its code, and errors in other columns are ignored. By default every
        numeric series is returned.
    sheet : str or int, optional
        The sheet of a workbook, by name or by number, counting from 1, or the object in an R or
        MATLAB file. By default the one that holds the data is detected.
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
    table : str or int, optional
        One of several tables that stand one below another, by title or by number, counting from
        1. By default the first is read, with a warning.
    where : dict, optional
        The rows to keep from a panel, as in ``{"country": "DNK"}``. A list keeps several values.
    frequency : {"D", "W", "M", "Q", "half-yearly", "Y"}, optional
        The frequency to which series of a higher frequency are converted, before `vars` is
        applied. An incomplete period is missing, and nothing is interpolated. By default the
        files must have the same frequency.
    aggregate : {"mean", "sum", "first", "last"} or dict, optional
        How `frequency` combines the values in a period. A dict gives the rule for each series,
        by its name in the file. The default, also for a series that the dict omits, is the mean.
    gaps : {"drop"}, optional
        For daily or finer data, keep only the dates on which all the series that are used are
        observed, as for markets with different holidays. By default such values are missing.

    Returns
    -------
    pandas.DataFrame
        One column of floats for each variable, with the oldest row first. The index is a
        PeriodIndex, a DatetimeIndex for times of day that are unevenly spaced or were moved to
        UTC, or a RangeIndex if there are no dates. What was selected or converted is recorded in
        the frame's ``attrs``, from which it reaches the notes of a model.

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
    options = Options.checked(
        sheet,
        dates,
        date_format,
        decimal,
        missing,
        encoding,
        table,
        where,
        frequency,
        aggregate,
        gaps,
    )
    sources = [
        s for given in files for s in (given if isinstance(given, list | tuple) else [given])
    ]
    dataset = loading.load(sources, options)
    with loading.LOCK:
        return dataset.select(vars)
