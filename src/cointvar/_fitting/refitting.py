"""Estimating a fit's model again in a batch of samples, and the likelihood ratio of two models."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cointvar._design.compression import Compressed, compress
from cointvar._estimation import search
from cointvar._estimation.resampling import Source
from cointvar._fitting import solve
from cointvar._fitting.solve import Solved, Unrestricted
from cointvar._inference.bootstrap import screen
from cointvar._inference.engine import Engine
from cointvar._linalg.arrays import Array, Flags
from cointvar._linalg.reduced_rank import reduced_rank
from cointvar._linalg.subspaces import complement, coordinates, log_determinant, side_by_side
from cointvar._restrictions import maximum
from cointvar._restrictions.fitted import Fitted
from cointvar._restrictions.layout import ADJUSTMENTS, Layout
from cointvar._switching.problem import Problem
from cointvar._switching.runner import Runner

# A likelihood ratio further below zero than this shows that a search missed the maximum.
ROUNDING = 1e-6


class Maxima(NamedTuple):
    """A model's maximum in each of n samples.

    Attributes
    ----------
    value : (n,)
        The objective f, or NaN if the search did not converge.
    free : Unrestricted
        The maximum at the same ranks without restrictions.
    x : (n, entries)
        The estimates, of which only tau is certain to be there; see `completed`.
    """

    value: Array
    free: Unrestricted
    x: Array


def maxima(
    fitted: Fitted,
    data: Compressed,
    rng: np.random.Generator,
    engine: Engine,
    free: Unrestricted | None = None,
    thorough: bool = False,
) -> Maxima:
    """Maximise the likelihood of the model of `fitted`, starting also from its estimates."""
    layout = fitted.layout
    if free is None:
        effort, tau = search.THOROUGH if thorough else search.LIGHT, layout.tau[layout.z1_rows]
        free = solve.unrestricted(layout, data, effort, rng, engine.minimise, fitted.x[tau])
    if not fitted.hypothesis:
        x = np.zeros((len(free.tau), layout.size))
        x[:, layout.tau] = free.tau
        return Maxima(np.where(free.converged, free.value, np.nan), free, x)
    (space, theta), effort = fitted.place, maximum.THOROUGH if thorough else maximum.LIGHT
    kernels = engine.constrained, engine.bilinear
    found = maximum.maximise(space, data, free.tau, effort, rng, theta, *kernels)
    value = np.where(found.converged & free.converged, found.value, np.nan)
    gap = solve.ratio(space, data, found, free, engine.minimise)
    free = free._replace(value=np.where(np.isfinite(value), value - gap, free.value))
    return Maxima(value, free, space.point(found.point))


def completed(fitted: Fitted, data: Compressed, found: Maxima) -> Array:
    """The estimates x (n, entries), with what the search concentrated out; NaN where it failed."""
    x, sound = found.x.copy(), np.isfinite(found.value)
    if sound.any() and not fitted.hypothesis.restricts("psi", *ADJUSTMENTS):
        x[sound] = _given_tau(fitted.layout, replace(data, factor=data.factor[sound]), x[sound])
    return np.where(sound[:, None], x, np.nan)


def _given_tau(layout: Layout, data: Compressed, x: Array) -> Array:
    r, index, rows = layout.r, layout.index, layout.z1_rows
    if layout.order == 2:
        beta, tau = x[:, index["beta"][layout.z2_rows]], x[:, layout.tau[rows]]
        outside = np.linalg.solve(data.r11, complement(data.r11 @ tau))
        relations = side_by_side(data.z2 @ beta, data.z1 @ outside)
        vectors = reduced_rank(data.z0, relations, data.z1 @ tau).vectors[:, :, :r]
        x[:, index["psi"][rows]] = outside @ vectors[:, r:] @ np.linalg.inv(vectors[:, :r])
    a = coordinates(data.z0, side_by_side(data.z1, data.z2) @ layout.relations(x)).mT
    alpha, zeta, alpha1 = np.split(a, [r, r * layout.order], axis=2)
    x[:, index["alpha"]], x[:, index["zeta"]], x[:, index["alpha1"]] = alpha, zeta, -alpha1
    return x


class Pair:
    """A `narrow` fit and a `wide` one; None stands for the narrow model without restrictions.

    The two explain the same observations, and the wide one has at least as many lags.
    """

    def __init__(self, narrow: Solved, wide: Solved | None) -> None:
        self.narrow, self.wide = narrow, wide
        self.designs = [each.fitted.estimates.design for each in (narrow, wide or narrow)]
        self.alike = self.designs[0] is self.designs[1] and (
            wide is None or wide.fitted.ranks == narrow.fitted.ranks
        )
        self._runners = [_runner(narrow), _runner(wide) if wide else None]

    def factors(self, sources: list[Source], shocks: Array, engine: Engine) -> list[Array]:
        """The factors of both designs in the samples that these `shocks` give."""
        with np.errstate(over="ignore", invalid="ignore"):
            first = engine.factors(sources[0], shocks)
            return [first, first if self.alike else engine.factors(sources[1], shocks)]

    def screen(self, factors: list[Array]) -> tuple[Flags, Flags]:
        """Flag the samples that both designs can use, and the explosive ones."""
        (sound, exploded), (also, _) = map(screen, self.designs, factors)
        return sound & also, exploded

    def statistics(self, factors: list[Array], rng: np.random.Generator, engine: Engine) -> Array:
        """Each sample's likelihood-ratio statistic, or NaN if a search failed."""
        small, large = map(compress, self.designs, factors)
        first = maxima(self.narrow.fitted, small, rng, engine)
        own = _run(self._runners[0], small, rng) if self._runners[0] else first.value
        return self.against(own, first.free, small, large, rng, engine)

    def against(
        self,
        value: Array,
        free: Unrestricted,
        small: Compressed,
        large: Compressed,
        rng: np.random.Generator,
        engine: Engine,
    ) -> Array:
        """The statistics, given the narrow model's maxima: `value`, and `free` of restrictions."""
        nobs, wide = self.designs[0].spec.nobs, self.wide
        value = value + log_determinant(small.r00) - log_determinant(large.r00)
        if self._runners[1]:
            other = _run(self._runners[1], large, rng)
        elif wide is None:
            other = np.where(free.converged, free.value, np.nan)
        else:
            other = maxima(wide.fitted, large, rng, engine, free if self.alike else None).value
            if (missed := nobs * (value - other) < -ROUNDING).any():
                again = replace(large, factor=large.factor[missed])
                other[missed] = maxima(wide.fitted, again, rng, engine, thorough=True).value
        ratios = nobs * (value - other)
        return np.where(ratios >= -ROUNDING, np.maximum(ratios, 0.0), np.nan)


def same_ranks(first: Solved, second: Solved) -> bool:
    """Whether two fits have as many relations and I(2) trends, whatever their orders."""
    a, b = first.fitted.layout, second.fitted.layout
    return (a.r, a.s2) == (b.r, b.s2)


def _runner(solved: Solved) -> Runner | None:
    if solved.algorithm is None:
        return None
    fitted = solved.fitted
    return Runner(Problem(fitted.estimates.design, fitted.hypothesis), solved.algorithm)


def _run(runner: Runner, data: Compressed, rng: np.random.Generator) -> Array:
    run = runner.run(data, rng)
    return np.where(run.converged, run.value, np.nan)
