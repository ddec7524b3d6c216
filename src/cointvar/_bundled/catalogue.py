"""Loading a bundled data set by name."""

import csv
from importlib import resources
from typing import NamedTuple

import pandas as pd

from cointvar._errors import require_choice
from cointvar._files.expressions import variables


class Example(NamedTuple):
    """A bundled file, with the variables to take from it and the default number of lags."""

    file: str
    variables: str | None = None
    lags: int | None = None


EXAMPLES = {
    "denmark": Example("denmark.csv"),
    "us_macro": Example("us_macro.csv"),
    "us_money": Example(
        "us_macro.csv", "m=log(m1), p=log(cpi), y=log(realgdp), i=tbilrate/400, u=unemp/100", 3
    ),
}


def names() -> tuple[str, ...]:
    """List the bundled data sets.

    Returns
    -------
    tuple of str
        The names that `load` accepts.
    """
    return tuple(EXAMPLES)


def load(name: str, vars: str | None = None) -> pd.DataFrame:
    """Load a bundled quarterly data set.

    The data are in the public domain, and were taken from the statsmodels package.

    ``"us_macro"``
        US series, 1959Q1 to 2009Q3, from the Federal Reserve Bank of St. Louis (FRED) and the
        Bureau of Labor Statistics.
    ``"us_money"``
        Five series derived from ``"us_macro"``: the logs of M1 (m), consumer prices (p) and real
        GDP (y) and, as fractions, the Treasury bill rate per quarter (i) and unemployment rate (u).
    ``"denmark"``
        Danish money demand, 1974Q1 to 1987Q3 (Johansen and Juselius 1990): the logs of real money
        (lrm), real income (lry) and prices (lpy), and the bond (ibo) and deposit (ide) rates.

    Parameters
    ----------
    name : {"denmark", "us_macro", "us_money"}
        The data set to load.
    vars : str, optional
        The variables to return, written as for `cointvar.read`, as in ``"m=log(m1), unemp"``.
        By default every series is returned.

    Returns
    -------
    pandas.DataFrame
        One column of floats for each variable, with a quarterly PeriodIndex.

    Raises
    ------
    CointvarError
        If there is no data set of that name, or `vars` is not valid.

    Examples
    --------
    >>> import cointvar as cv
    >>> list(cv.datasets.load("us_money").columns)
    ['m', 'p', 'y', 'i', 'u']
    """
    require_choice("The data set", name, EXAMPLES)
    example = EXAMPLES[name]
    with (resources.files(__package__) / example.file).open(encoding="ascii") as file:
        header, *rows = csv.reader(file)
    dates = pd.PeriodIndex([row[0] for row in rows], freq="Q", name="date")
    frame = pd.DataFrame([list(map(float, row[1:])) for row in rows], dates, header[1:])
    frame = variables(frame, example.variables) if example.variables else frame
    return frame if vars is None else variables(frame, vars)
