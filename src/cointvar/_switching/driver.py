"""The loop that every algorithm runs in: step, line search, stopping rule (Doornik 2017, 4.1)."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._linalg.subspaces import flat
from cointvar._switching.options import Algorithm
from cointvar._switching.problem import Problem
from cointvar._switching.regressions import Parts, Samples

STEPS = np.array([1.0, 1.2, 2.0, 4.0, 8.0])
# Parameters are normalised after this many iterations, or once they have grown this many times.
_NORMALISE = 100


class Switching(ABC):
    """An algorithm on one problem. A *point* holds the parameters that its line search moves."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @abstractmethod
    def begin(self, data: Samples, model: Parts) -> Array:
        """Convert `model` to the points (n, ...) that the algorithm works with."""

    @abstractmethod
    def step(self, data: Samples, point: Array) -> Array:
        """Take one round of switching steps from `point`, and return the candidate points."""

    @abstractmethod
    def model(self, data: Samples, point: Array) -> Parts:
        """Return all the parameters at `point`, which may have a further leading axis."""

    def loss(self, data: Samples, point: Array) -> Array:
        """Return f, log|Omega| less the unrestricted VAR's. `point` is shaped as in `model`."""
        return data.loss(data.errors(self.model(data, point)))

    def normalised(self, data: Samples, point: Array) -> Array:
        """Rescale the parameters to a moderate size, without changing the models."""
        return self.begin(data, self.problem.tidy(self.model(data, point)))

    def loadings(self, point: Array) -> Array | None:
        """Return tau_perp in the data's units, or None if it has no parameters of its own."""
        return None


class Run(NamedTuple):
    """The end points of n runs, with the objective f at the start and after each iteration."""

    point: Array
    converged: Flags
    paths: list[Array]

    @property
    def value(self) -> Array:
        return np.array([path[-1] for path in self.paths])

    @property
    def iterations(self) -> Integers:
        return np.array([len(path) - 1 for path in self.paths])

    def take(self, which: Integers) -> "Run":
        return Run(self.point[which], self.converged[which], [self.paths[i] for i in which])

    def then(self, later: "Run") -> "Run":
        """Join this run to a `later` one that started from its end."""
        pairs = zip(self.paths, later.paths, strict=True)
        return later._replace(paths=[np.concatenate([a, b[1:]]) for a, b in pairs])


class Trail:
    """A record of the objective's path in each run, for runs that end at different times."""

    def __init__(self, values: Array) -> None:
        self._starts, self._values = [np.arange(len(values))], [values.copy()]

    def add(self, starts: Integers, values: Array) -> None:
        self._starts.append(starts)
        self._values.append(values)

    def paths(self) -> list[Array]:
        starts = np.concatenate(self._starts)
        values = np.concatenate(self._values)[np.argsort(starts, kind="stable")]
        return np.split(values, np.bincount(starts).cumsum()[:-1])


def iterate(switching: Switching, data: Samples, start: Array, options: Algorithm) -> Run:
    """Iterate the algorithm from each `start`, on that start's own sample.

    A run also ends, unconverged, where rounding keeps its step from raising the likelihood.
    """
    point, value = start.copy(), switching.loss(data, start)
    trail, converged = Trail(value), np.zeros(len(start), bool)
    active, size = np.arange(len(start)), _sizes(start)
    steps = STEPS if options.line_search else STEPS[:1]
    for k in range(1, options.max_iterations + 1):
        here, before = point[active], value[active]
        if (due := (k % _NORMALISE == 0) | (_sizes(here) > _NORMALISE * size[active])).any():
            here[due] = switching.normalised(data.take(due), here[due])
            size[active[due]] = _sizes(here[due])

        trials = here + np.multiply.outer(steps, switching.step(data, here) - here)
        losses = switching.loss(data, trials)
        best = np.nan_to_num(losses, nan=np.inf).argmin(axis=0), np.arange(len(active))
        there, after = trials[best], losses[best]

        done = np.abs(after - before) <= options.tolerance * (1 + np.abs(before))
        if done.any():
            change = _change(switching, data.take(done), here[done], there[done])
            done[done] = change <= np.sqrt(options.tolerance)
        better = after < before
        point[active[better]], value[active[better]] = there[better], after[better]
        trail.add(active, value[active])
        converged[active] = done
        if not (going := better & ~done).all():
            active, data = active[going], data.take(going)
        if not len(active):
            break
    return Run(point, converged, trail.paths())


def _change(switching: Switching, data: Samples, here: Array, there: Array) -> Array:
    """The relative change in Pi and Gamma, measured by the fitted values to be free of units."""
    before, after = data.errors(switching.model(data, np.stack([here, there])))
    return np.linalg.norm(flat(after - before), axis=1) / (1 + _sizes(data.z0 - before))


def _sizes(points: Array) -> Array:
    return np.sqrt((points**2).sum(axis=tuple(range(1, points.ndim))))


class Packing:
    """A way to store several matrices of the given `shapes` in one vector."""

    def __init__(self, *shapes: tuple[int, int]) -> None:
        ends = np.cumsum([0, *(rows * columns for rows, columns in shapes)]).tolist()
        self._places = [(slice(*ends[i : i + 2]), shape) for i, shape in enumerate(shapes)]

    def join(self, *matrices: Array) -> Array:
        return np.concatenate([flat(matrix) for matrix in matrices], axis=-1)

    def split(self, point: Array) -> list[Array]:
        return [point[..., at].reshape(*point.shape[:-1], *shape) for at, shape in self._places]
