"""The recursive tests of a fit, computed in its data and in samples drawn from it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cointvar._design.compression import compress
from cointvar._estimation.resampling import Source
from cointvar._fitting.solve import Solved, searches
from cointvar._inference import replications
from cointvar._inference.bootstrap import Resampling, draw_shocks, screen
from cointvar._inference.engine import NUMPY_ENGINE, Engine, compiled_engine
from cointvar._inference.replications import Batch, Replications
from cointvar._linalg.arrays import Array, Integers
from cointvar._stability.adjustment_bias import corrected
from cointvar._stability.beta import estimate_again
from cointvar._stability.recursive_statistics import Recursion

# Random signs leave the squares of the errors as they are, so these need i.i.d. draws.
OF_ERRORS = ("likelihood", "prediction")
_BATCH, _BATCH_NUMBERS, _KEY = 64, 1e6, 8


class Key(NamedTuple):
    """One test, with or without the short run concentrated out."""

    test: str
    concentrated: bool


@dataclass(frozen=True, eq=False)
class Battery:
    """The tests of a fit, in the windows of these `sizes` for each value of `concentrated`."""

    solved: Solved
    backward: bool
    sizes: Mapping[bool, Integers]

    @property
    def keys(self) -> list[Key]:
        """The tests that are defined at the fit's rank."""
        r, q = self.solved.fitted.layout.r, len(self.solved.fitted.estimates.design.z2)
        tests = ["beta", "known_beta"] * (0 < r < q) + ["eigenvalues"] * (r > 0)
        tests += [f"eigenvalue_{i + 1}" for i in range(r) if r > 1]
        return [Key(test, form) for test in (*tests, *OF_ERRORS) for form in self.sizes]

    def recursions(self, basis: Array, triangle: Array) -> dict[bool, Recursion]:
        """The windows of the samples whose columns have these QR factors."""
        fitted, basis = self.solved.fitted, basis[:, :: -1 if self.backward else 1]
        return {
            form: Recursion(fitted.estimates.design, fitted.layout.r, basis, triangle, sizes, form)
            for form, sizes in self.sizes.items()
        }

    def observed(self) -> tuple[dict[Key, Array], dict[bool, Array]]:
        """The path of each test in the data, and the eigenvalues."""
        fitted = self.solved.fitted
        recursions = self.recursions(*np.linalg.qr(fitted.estimates.design.observed[None]))
        beta = fitted.estimates.beta[None] if fitted.hypothesis else None
        found = _paths(recursions, self.keys, beta)
        eigenvalues = {form: each.eigenvalues[0] for form, each in recursions.items()}
        return {key: path[0] for key, path in found.items()}, eigenvalues

    def replicate(self, resampling: Resampling) -> dict[Key, Replications]:
        """The statistic of each test in samples drawn from the fit, less its bias."""
        fitted, groups = self.solved.fitted, dict[str, list[Key]]()
        for key in self.keys:
            groups.setdefault("iid" if key.test in OF_ERRORS else resampling.resample, []).append(
                key
            )
        design = fitted.estimates.design
        source = corrected(fitted, np.random.default_rng([resampling.seed, _KEY, 1]))
        numbers = max(map(len, self.sizes.values())) * design.factor.size + design.observed.size
        size = int(np.clip(_BATCH_NUMBERS / numbers, 1, _BATCH))
        plans = [
            replications.Plan(
                partial(self._batch, source, keys, scheme),
                resampling.replications,
                size,
                [resampling.seed, _KEY],
            )
            for scheme, keys in groups.items()
        ]
        searched = bool(fitted.hypothesis) and searches(self.solved)
        engine = compiled_engine() if searched else NUMPY_ENGINE
        found = replications.collect(plans, engine, resampling.n_jobs)
        return {
            key: replace(draws, values=draws.values[:, [j]])
            for keys, draws in zip(groups.values(), found, strict=True)
            for j, key in enumerate(keys)
        }

    def _batch(
        self,
        source: Source,
        keys: Sequence[Key],
        resample: str,
        engine: Engine,
        rng: np.random.Generator,
        n: int,
    ) -> Batch:
        design, fitted, values = source.design, self.solved.fitted, np.full((n, len(keys)), np.nan)
        shocks = draw_shocks(fitted.estimates.residuals, resample, rng, n)
        with np.errstate(all="ignore"):
            columns = design.matrix(source.paths(shocks))
            basis, triangle = np.linalg.qr(columns)
        sound, exploded = screen(design, triangle)
        beta = None
        if sound.any() and fitted.hypothesis and any(key.test == "known_beta" for key in keys):
            data = compress(design, triangle[sound])
            points, converged = estimate_again(self.solved, data, rng, engine)
            beta = points[converged][:, fitted.layout.index["beta"][design.z2_rows]]
            sound[sound] = converged
        if sound.any():
            with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
                found = _paths(self.recursions(basis[sound], triangle[sound]), keys, beta)
                values[sound] = np.column_stack([statistic(key, found[key]) for key in keys])
        return np.where(np.isfinite(values).all(axis=1)[:, None], values, np.nan), exploded


def statistic(key: Key, path: Array) -> Array:
    """The largest value on a `path` (..., dates); of the prediction errors, the mean.

    The largest error would be drawn again in many replications, so its test could seldom reject.
    """
    return np.asarray(path.mean(axis=-1) if key.test == "prediction" else path.max(axis=-1))


def _paths(
    recursions: Mapping[bool, Recursion], keys: Sequence[Key], beta: Array | None
) -> dict[Key, Array]:
    found: dict[Key, Array] = {}
    for form, each in recursions.items():
        wanted, own = {key.test for key in keys}, dict[str, Array]()
        if "beta" in wanted:
            own |= {"beta": each.beta(), "known_beta": each.known_beta(beta)}
        if "eigenvalues" in wanted:
            names = ["eigenvalues", *(f"eigenvalue_{i + 1}" for i in range(each.r))]
            own |= dict(zip(names, np.moveaxis(each.fluctuations(), 2, 0), strict=True))
        if "likelihood" in wanted:
            own |= {"likelihood": each.likelihood(), "prediction": each.prediction()}
        found |= {Key(test, form): path for test, path in own.items()}
    return {key: found[key] for key in keys}
