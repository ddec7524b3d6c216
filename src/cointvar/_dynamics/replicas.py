"""Bootstrap samples, estimated in batches with a fit's ranks, restrictions and estimator."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from cointvar._design.compression import Compressed, compress
from cointvar._dynamics.system import System
from cointvar._estimation import estimates, search
from cointvar._estimation.profile import Coordinates, unwhitened, whiten, whitened
from cointvar._estimation.resampling import Source
from cointvar._estimation.two_step import TwoStep
from cointvar._fitting.solve import Solved, searches, unrestricted
from cointvar._inference import bootstrap, workers
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.engine import NUMPY_ENGINE, Engine, compiled_engine, with_fallback
from cointvar._inference.replications import Plan, Replications, collect
from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._linalg.subspaces import coordinates, side_by_side, triangular_factor
from cointvar._restrictions import maximum
from cointvar._restrictions.fitted import Fitted, estimates_at

# With fewer replications, loading the compiled kernels takes longer than it saves.
_WORTH_KERNELS = 200
_BATCH, _BATCH_NUMBERS = 64, 4e6


@dataclass(frozen=True, eq=False)
class Replicas(System):
    """The systems of n bootstrap samples: every array has a first axis of that length.

    The `spec` is the fit's, and the samples' own variables are `paths`.

    Attributes
    ----------
    paths : (n, lags + nobs, p)
    residuals : (n, nobs, p)
    alpha, beta, beta1, gamma, coefficients
        As in `Estimates`.
    x : (n, entries)
        The estimates as points of the fit's layout. Without restrictions it has no entries.
    """

    paths: Array
    residuals: Array
    alpha: Array
    beta: Array
    beta1: Array
    gamma: Array
    coefficients: Array
    x: Array

    @property
    def long_run(self) -> Array:
        """The coefficients of z1 and z2: (n, p, q1 + q2)."""
        return side_by_side(-self.gamma, self.alpha @ self.beta.mT)

    def take(self, which: int | Integers) -> "Replicas":
        """Return some of the samples or, without the first axis, a single one."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        taken: dict[str, Any] = {
            n: x[which] for n, x in values.items() if isinstance(x, np.ndarray)
        }
        return replace(self, **taken)

    @classmethod
    def joined(cls, groups: Sequence["Replicas"]) -> "Replicas":
        """Return the samples of all the `groups`, in their order."""
        names = [x.name for x in fields(cls) if isinstance(getattr(groups[0], x.name), np.ndarray)]
        every: dict[str, Any] = {n: np.concatenate([getattr(x, n) for x in groups]) for n in names}
        return replace(groups[0], **every)

    def matrices(self, fitted: Fitted) -> dict[str, Array]:
        """Return the variables' rows of alpha, beta, delta and alpha1, normalised as in `fitted`.

        The last two belong to the I(2) model.
        """
        layout, p = fitted.layout, self.spec.p
        if fitted.hypothesis:
            each = [fitted.presentation(x, fitted.units) for x in self.x]
            names = ("alpha", "beta", "delta", "alpha1")[: 2 * layout.order]
            return {name: np.stack([own[name][:p] for own in each]) for name in names}
        beta = layout.spread(self.beta, layout.z2_rows)
        beta, block = _normalised(beta, fitted.matrices["beta"])
        alpha = self.alpha @ block.mT
        if layout.order == 1:
            return {"alpha": alpha, "beta": beta[:, :p]}
        rows, (sizes, reach) = layout.z1_rows, (x[:, None] for x in fitted.units)
        beta1 = _normalised(outside(self.beta1, beta[:, rows]), fitted.matrices["beta1"])[0]
        tau = side_by_side(beta[:, rows], beta1)
        delta = outside(coordinates(-self.gamma / sizes, alpha / sizes).mT, tau)
        zeta = coordinates(-reach * (self.gamma.mT + delta @ alpha.mT), reach * tau).mT
        alpha1 = -outside(zeta[..., self.r :], alpha)
        return {"alpha": alpha, "beta": beta[:, :p], "delta": delta[:, :p], "alpha1": alpha1}


def _normalised(bases: Array, like: Array) -> tuple[Array, Array]:
    """Give `bases` an identity matrix where `like` has one, and return the blocks it replaced."""
    rows = [(like == unit).all(axis=1).argmax() for unit in np.eye(like.shape[1])]
    block = bases[:, rows]
    return np.linalg.solve(block.mT, bases.mT).mT, block


def outside(y: Array, x: Array) -> Array:
    """Return the part of `y` (..., n, m) that is orthogonal to `x` (..., n, k)."""
    # Householder's method keeps small rows accurate if the large ones come first.
    order = np.argsort(-np.abs(x).max(axis=(*range(x.ndim - 2), -1), initial=0.0))
    basis = np.linalg.qr(x[..., order, :]).Q[..., np.argsort(order), :]
    return y - basis @ (basis.mT @ y)


# From n re-estimated systems to their statistics of interest, (n, ...).
Measure = Callable[[Replicas, "Sampler"], Array]


class Sampler(NamedTuple):
    """The means to draw and estimate the samples of one batch."""

    solved: Solved
    resample: str
    engine: Engine
    rng: np.random.Generator

    def estimate(self, paths: Array) -> tuple[Replicas | None, Integers, Flags]:
        """Estimate the samples; also say which of them succeeded, and flag the explosive ones."""
        design = self.solved.fitted.estimates.design
        with np.errstate(over="ignore", invalid="ignore"):
            columns = design.matrix(paths)
            factors = triangular_factor(columns)
        sound, exploded = bootstrap.screen(design, factors)
        if not len(kept := np.flatnonzero(sound)):
            return None, kept, exploded
        converged, found = self._long_run(compress(design, factors[kept]))
        if not len(kept := kept[converged]):
            return None, kept, exploded
        again = self._completed(found, paths[kept], columns[kept], factors[kept])
        if self.resample == "wild":
            drawn = _blocks(again.residuals, self.rng)
            again = replace(again, omega=drawn.mT @ drawn / design.spec.nobs)
        return again, kept, exploded

    def nearest(self, long_run: Array) -> tuple[Replicas | None, Integers]:
        """Return the model's nearest systems to some coefficients, and say which were found.

        They are its estimates from data that have the fit's regressors and Omega, and in which
        least squares gives `long_run` (n, p, q1 + q2). The short run is then fitted to the sample.
        """
        fitted, (n, _, q) = self.solved.fitted, long_run.shape
        design, factors = fitted.estimates.design, fitted.data.factor.repeat(n, axis=0)
        factors[:, :q, q:] = factors[:, :q, :q] @ long_run.mT
        factors[:, q:, q:] = triangular_factor(fitted.estimates.errors(design.factor))
        converged, found = self._long_run(replace(fitted.data, factor=factors))
        if not len(kept := np.flatnonzero(converged)):
            return None, kept
        own = design.spec.path, design.observed, design.factor
        return self._completed(
            found, *(np.broadcast_to(x, (len(kept), *x.shape)) for x in own)
        ), kept

    def _completed(
        self, found: tuple[Array, ...], paths: Array, columns: Array, factors: Array
    ) -> Replicas:
        """Add the other coefficients to the long-run ones that were `found`."""
        fit, (alpha, beta, beta1, gamma, x) = self.solved.fitted.estimates, found
        design, p = fit.design, len(fit.alpha)
        coefficients = estimates.with_short_run(factors, side_by_side(-gamma, alpha @ beta.mT))
        residuals = columns[..., -p:] - columns[..., :-p] @ coefficients.mT
        system = replace(
            System.of(fit),
            var_coefs=estimates.levels_var(design, coefficients),
            effects=coefficients[..., [c.values is not None for c in design.columns[:-p]]],
            omega=residuals.mT @ residuals / design.spec.nobs,
        )
        own = {"alpha": alpha, "beta": beta, "beta1": beta1, "gamma": gamma, "x": x}
        parts: dict[str, Any] = vars(system) | own
        return Replicas(paths=paths, residuals=residuals, coefficients=coefficients, **parts)

    def _long_run(self, data: Compressed) -> tuple[Flags, tuple[Array, ...]]:
        """Flag the searches that converged, and give their alpha, beta, beta1, gamma and x."""
        fitted, layout, n = self.solved.fitted, self.solved.fitted.layout, len(data.factor)
        r, s, rows, none = layout.r, layout.s, layout.z1_rows, np.empty((n, 0))
        if fitted.hypothesis or searches(self.solved):
            start = fitted.x[layout.tau[rows]]
            free = unrestricted(layout, data, search.LIGHT, self.rng, self.engine.minimise, start)
            if fitted.hypothesis:
                return self._restricted(data, free.tau)
            converged, profile = free.converged, whiten(data)
            coords = Coordinates.of(profile, r, s)
            tau = coords.conform(coords.arrange(whitened(data, profile, free.tau[:, rows])))
            beta, tau, alpha_perp = estimates.relations(data, profile, tau, r)
            beta = np.linalg.solve(data.r22, beta)
        else:
            converged, beta = np.ones(n, bool), data.levels.vectors[..., :r]
            if layout.order == 1:
                empty = np.empty((n, 0, 0)), np.empty((n, data.p, 0))
                return converged, (data.levels.loadings[..., :r], beta, *empty, none)
            steps = TwoStep(data, profile := whiten(data), r)
            tau, alpha_perp = steps.tau(s), steps.alpha_perp
        beta1 = unwhitened(data, profile, tau)[..., r:]
        alpha, gamma = estimates.adjustments(data, alpha_perp, beta, beta1)
        return converged, tuple(x[converged] for x in (alpha, beta, beta1, gamma, none))

    def _restricted(self, data: Compressed, tau: Array) -> tuple[Flags, tuple[Array, ...]]:
        fitted, (space, theta) = self.solved.fitted, self.solved.fitted.place
        found = maximum.maximise(
            space,
            data,
            tau,
            maximum.LIGHT,
            self.rng,
            theta,
            self.engine.constrained,
            self.engine.bilinear,
        )
        each = []
        for i in np.flatnonzero(found.converged):
            best = maximum.finish(space, replace(data, factor=data.factor[[i]]), found.point[[i]])
            x = space.point(best[None])[0]
            at = estimates_at(fitted.estimates.design, fitted.layout, x)
            each.append((at.alpha, at.beta, at.beta1, at.gamma, x))
        return found.converged, tuple(map(np.stack, zip(*each, strict=True)))

    def measured(self, paths: Array, measure: Measure, width: int) -> tuple[Array, Flags]:
        """Return the values (n, width) of `measure`, and flag the explosive samples."""
        replicas, kept, exploded = self.estimate(paths)
        values = np.full((len(paths), width), np.nan)
        if replicas is None:
            return values, exploded
        try:
            values[kept] = measure(replicas, self).reshape(len(kept), width)
        except np.linalg.LinAlgError:
            # A singular matrix makes its own replication fail, and no other.
            for i, row in enumerate(kept):
                with suppress(np.linalg.LinAlgError):
                    values[row] = measure(replicas.take(np.array([i])), self).ravel()
        return values, exploded


def _blocks(residuals: Array, rng: np.random.Generator) -> Array:
    """Resample each sample's `residuals` in circular blocks, from which to estimate Omega.

    Random signs leave e e' unchanged, so a wild sample's own Omega has almost no sampling error.
    Blocks keep the clustering of large errors (Brüggemann, Jentsch and Trenkler 2016).
    """
    n, nobs, _ = residuals.shape
    length = round(nobs ** (1 / 3))
    # A stream of its own leaves the other draws as they would be without the blocks.
    starts = rng.spawn(1)[0].integers(nobs, size=(n, -(-nobs // length), 1))
    rows = (starts + np.arange(length)).reshape(n, -1)[:, :nobs] % nobs
    return residuals[np.arange(n)[:, None], rows]


def replicate(
    solved: Solved,
    resampling: Resampling,
    measure: Measure,
    width: int,
    errors: Array | None = None,
    truth: Replicas | None = None,
) -> Replications:
    """Compute the `width` values of `measure` in each replication, whatever `n_jobs` is.

    The samples draw on `errors`, by default the residuals, and come from the one system `truth`,
    by default the fit.
    """
    plan, engine = _plan(solved, resampling, measure, width, errors, truth)
    return collect([plan], engine, resampling.n_jobs)[0]


def pilot(solved: Solved, resampling: Resampling, measure: Measure, width: int, most: int) -> Array:
    """Return the valid values of up to `most` further replications, without a word on losses."""
    plan, engine = _plan(solved, resampling, measure, width, None, None)
    draw = partial(with_fallback, plan.draw, engine)
    jobs = workers.batches(draw, min(plan.total, most), plan.size, [*plan.seed, 1])
    done = workers.run(jobs, resampling.n_jobs, "Bias correction")
    values: Array = np.vstack([batch[0] for batch, _ in done])
    return values[np.isfinite(values).all(axis=1)]


def _plan(
    solved: Solved,
    resampling: Resampling,
    measure: Measure,
    width: int,
    errors: Array | None,
    truth: Replicas | None,
) -> tuple[Plan, Engine]:
    found = solved.fitted.estimates
    kernels = found.design.order == 2 and resampling.replications >= _WORTH_KERNELS
    origin = truth.take(0) if truth else found
    source = Source(found.design, origin.var_coefs, origin.residuals)
    errors = found.residuals if errors is None else errors
    draw = partial(_batch, solved, source, errors, resampling.resample, measure, width)
    size = int(np.clip(_BATCH_NUMBERS / max(found.design.observed.size, width), 1, _BATCH))
    plan = Plan(draw, resampling.replications, size, [resampling.seed])
    return plan, compiled_engine() if kernels else NUMPY_ENGINE


def _batch(
    solved: Solved,
    source: Source,
    errors: Array,
    resample: str,
    measure: Measure,
    width: int,
    engine: Engine,
    rng: np.random.Generator,
    n: int,
) -> tuple[Array, Flags]:
    with np.errstate(over="ignore", invalid="ignore"):
        paths = source.paths(bootstrap.draw_shocks_for(source.design, errors, resample, rng, n))
    return Sampler(solved, resample, engine, rng).measured(paths, measure, width)
