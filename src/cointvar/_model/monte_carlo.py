"""Monte Carlo studies: simulate from a model, apply a function, collect a table."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cointvar._errors import CointvarError, CointvarWarning, require_integer
from cointvar._inference import workers
from cointvar._model.fit import Fit
from cointvar._model.process import Process

# Enough jobs to keep a cluster busy, each long enough to be worth sending.
_JOBS, _LARGEST_JOB = 200, 50


def monte_carlo(
    source: Fit | Process,
    function: Callable[..., Any],
    replications: int = 1000,
    *,
    seed: int = 0,
    n_jobs: int = -1,
    **simulation: Any,
) -> pd.DataFrame:
    """Apply `function` to samples simulated from `source`, and collect a row from each.

    Parameters
    ----------
    source : Fit or Process
        The model from which the samples are simulated.
    function : callable
        A function that takes a sample as a DataFrame, and returns a number, a dict or a Series.
        If it has a parameter named ``seed``, it gets a different seed for each sample.
    replications : int, default 1000
        The number of samples.
    seed : int, default 0
        The seed of the simulation. Each sample is the same whatever `n_jobs` and the number of
        `replications` are.
    n_jobs : int, default -1
        The number of worker processes; -1 uses every core. A bootstrap inside `function` then
        runs on one core.
    **simulation
        Keyword arguments for ``source.simulate``, such as `nobs` and `shocks`.

    Returns
    -------
    DataFrame
        Its rows are numbered from 1, and a number goes in the column ``value``. Where `function`
        raises a `CointvarError` the row is NaN, with the message in a column ``error``.
    """
    if not isinstance(source, Fit | Process) or not callable(function):
        raise CointvarError(
            "monte_carlo takes a fit or a Process, and then a function of a sample, as in "
            "monte_carlo(fit, lambda data: cv.CVAR(data).fit(1).llf)."
        )
    total = workers.require_replications("replications", replications, 1)
    require_integer("seed", seed, 0)
    simulate = partial(
        (source.process if isinstance(source, Fit) else source).simulate, **simulation
    )
    size = min(1 + total // _JOBS, _LARGEST_JOB)
    jobs = [
        partial(_replicate, simulate, function, seed, range(total)[first : first + size])
        for first in range(0, total, size)
    ]
    batches = workers.run(jobs, workers.require_jobs(n_jobs), "Monte Carlo", prefer="processes")
    rows = [row for batch in batches for row in batch]
    if errors := [row for row in rows if isinstance(row, str)]:
        warnings.warn(
            f"{len(errors)} of {total} replications were refused, and their rows are NaN. "
            f"The first: {errors[0]}",
            CointvarWarning,
            stacklevel=2,
        )
    records = [{"error": row} if isinstance(row, str) else row for row in rows]
    return pd.DataFrame(records, pd.RangeIndex(1, total + 1, name="replication"))


def _replicate(
    simulate: Callable[[np.random.Generator], pd.DataFrame],
    function: Callable[..., Any],
    seed: int,
    numbers: range,
) -> list[dict[Any, Any] | str]:
    """Return each replication's row, or its error message if it raised a `CointvarError`."""
    rows: list[dict[Any, Any] | str] = []
    for number in numbers:
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))
        data = simulate(rng)
        options = {"seed": int(rng.integers(2**63))} if _takes_seed(function) else {}
        try:
            value = function(data, **options)
        except CointvarError as error:
            rows.append(str(error))
        else:
            rows.append(_row(value))
    return rows


def _takes_seed(function: Callable[..., Any]) -> bool:
    try:
        return "seed" in inspect.signature(function).parameters
    except ValueError:
        # Some built-in functions have no signature.
        return False


def _row(value: object) -> dict[Any, Any]:
    if isinstance(value, Mapping | pd.Series):
        return dict(value.items())
    if not np.isscalar(value):
        raise CointvarError(
            f"monte_carlo's function must return a number, a dict or a Series, not a "
            f"{type(value).__name__}. Name its parts, as in {{'r': r, 's': s}}."
        )
    return {"value": value}
