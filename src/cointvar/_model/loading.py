"""Loading a saved fit."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from cointvar._model.fit import Fit
from cointvar._model.i2_fit import I2Fit
from cointvar._saving import file


def load(path: str | os.PathLike[str], *, function: Callable[..., Any] | None = None) -> Fit:
    """Load a fit that `Fit.save` wrote. No search is repeated, and no code in the file is run.

    Parameters
    ----------
    path : str or path
        The file.
    function : callable, optional
        The function of the fit's `NonlinearRestriction`, if it has one. Without it the fit has
        its estimates, standard errors, likelihood-ratio test and forecasts, but refuses whatever
        estimates the restricted model again, such as a bootstrap.

    Returns
    -------
    Fit or I2Fit
        The fit, with its data.

    Raises
    ------
    CointvarError
        If the file is not a saved fit, is damaged, or has a later version of the format; or if
        `function` is not the one with which the fit was estimated.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import cointvar as cv
    >>> fit = cv.CVAR(cv.datasets.load("us_money"), lags=3).fit(r=2)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     fit.save(path := pathlib.Path(folder, "money.json"))
    ...     cv.load(path).summary() == fit.summary()
    True
    """
    solved, request = file.load(path, function)
    return (Fit if solved.fitted.layout.order == 1 else I2Fit)(solved, request)


def source_of(fit: Fit) -> Mapping[str, Any]:
    """The flags with which the command line read the fit's data; empty if it did not."""
    return fit._request.source


def with_source(fit: Fit, source: Mapping[str, Any]) -> Fit:
    """The same fit, with a record of the flags with which its data were read."""
    return replace(fit, _request=replace(fit._request, source=source))
