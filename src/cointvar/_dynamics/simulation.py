"""New data from a process."""

from collections.abc import Mapping
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from cointvar._design.frames import as_frame
from cointvar._dynamics import continuation
from cointvar._dynamics.system import System
from cointvar._errors import CointvarError, listing, require_choice, require_integer
from cointvar._estimation.resampling import propagate
from cointvar._inference.bootstrap import RESAMPLES, draw_shocks
from cointvar._linalg.arrays import Array

# The most numbers in one path, forecast or set of responses: 400 MB.
MAX_NUMBERS = 50_000_000
Shocks: TypeAlias = Literal["normal", "iid", "wild", "none"] | Array | pd.DataFrame


def simulate(
    system: System, seed: object, nobs: object, shocks: object, paths: Mapping[str, object]
) -> pd.DataFrame:
    """Simulate a sample, keeping the rows before it as initial values."""
    spec, rng = system.spec, generator(seed)
    given = None if isinstance(shocks, str) else _given(shocks, spec.variables.names, nobs)
    if given is not None:
        nobs = len(given)
    elif nobs is None and not spec.nobs:
        raise CointvarError("Give the length of the sample, as in simulate(seed, nobs=200).")
    # Without a length of its own, the result has the data's rows, and their missing ends.
    whole = bool(spec.nobs) and nobs in (None, spec.nobs)
    n = len(spec.index) - spec.first if whole else require_length("nobs", nobs, 1, spec.p)
    sample = continuation.continued(spec, spec.first, spec.first + n - 1, paths)
    if not whole:
        continuation.require_paths(sample)
    errors = np.full((n, spec.p), np.nan)
    drawn = _drawn(system, str(shocks), rng, n) if given is None else given
    errors[: len(drawn)] = drawn
    with np.errstate(invalid="ignore"):
        inputs = system.forcing(sample) + errors
    path = propagate(system.var_coefs, spec.path[: spec.lags], inputs)
    require_finite(path[: spec.lags + (spec.nobs if whole else n)], "simulated path")
    values = np.vstack([spec.variables.values[: spec.first], path[spec.lags :]])
    if whole:
        values[np.isnan(spec.variables.values) | np.isinf(values)] = np.nan
    return pd.DataFrame(values, sample.index[: len(values)], list(spec.variables.names))


def generator(seed: object) -> np.random.Generator:
    """Return the caller's random generator, or a new one from an integer seed."""
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.default_rng(require_integer("seed", seed, 0))


def require_length(argument: str, value: object, least: int, width: int) -> int:
    """Check that a number of periods, each with `width` values, fits in memory."""
    length = require_integer(argument, value, least)
    if length * width > MAX_NUMBERS:
        raise CointvarError(
            f"{argument} = {length} would take too much memory. Use at most {MAX_NUMBERS // width}."
        )
    return length


def require_finite(values: Array, what: str) -> None:
    """Raise an error if the values have overflowed or are about to."""
    if not (np.abs(values) < 1e150).all():
        raise CointvarError(
            f"The {what} grows past 1e150, since the process is explosive. Use fewer periods, "
            "or check its roots."
        )


def _drawn(system: System, shocks: str, rng: np.random.Generator, n: int) -> Array:
    spec = system.spec
    require_choice("shocks", shocks, ("normal", "none", *RESAMPLES))
    if shocks == "none":
        return np.zeros((n, spec.p))
    if shocks == "normal":
        return rng.standard_normal((n, spec.p)) @ np.linalg.cholesky(system.omega).T
    if not spec.nobs:
        raise CointvarError(
            f"shocks={shocks!r} draws from a fit's residuals, and given parameters have none. "
            "Use 'normal', or give an array of shocks."
        )
    return np.concatenate(draw_shocks(system.shocks(spec), shocks, rng, -(-n // spec.nobs)))[:n]


def _given(shocks: object, names: tuple[str, ...], nobs: object) -> Array:
    frame = as_frame(shocks, "shocks")
    values = (frame[list(names)] if set(frame.columns) == set(names) else frame).to_numpy()
    if values.shape[1] != len(names) or not np.isfinite(values).all():
        raise CointvarError(f"shocks must have a column of finite numbers for {listing(names)}.")
    if nobs is not None and nobs != len(values):
        raise CointvarError(f"shocks has {len(values)} rows, and nobs is {nobs}. Leave nobs out.")
    return values
