"""The hybrid (Doornik 2017, section 6.1): a tournament of starts, then switching around BFGS."""

from dataclasses import replace

import numpy as np

from cointvar._linalg.arrays import Array
from cointvar._switching import bfgs, starts
from cointvar._switching.driver import Run, iterate
from cointvar._switching.options import Algorithm
from cointvar._switching.regressions import Samples
from cointvar._switching.triangular import Triangular

RANDOM_STARTS, _ROUND = 20, 10
# Two starts whose values of f differ by less than this count as duplicates.
_IDENTICAL = 1e-7


def run(
    switching: Triangular,
    data: Samples,
    standard: Array,
    options: Algorithm,
    rng: np.random.Generator,
) -> Run:
    """Run the hybrid from each sample's `standard` start, and return the winners' paths."""
    found = tournament(switching, data, standard, options, rng)
    found = found.then(iterate(switching, data, found.point, options))
    found = found.then(bfgs.climb(switching, data, found.point, options.tolerance))
    return found.then(iterate(switching, data, found.point, options))


def tournament(
    switching: Triangular,
    data: Samples,
    standard: Array,
    options: Algorithm,
    rng: np.random.Generator,
) -> Run:
    """Iterate up to ten times, drop duplicates and the worse half, and repeat until one is left."""
    n, options = len(standard), replace(options, max_iterations=min(_ROUND, options.max_iterations))
    owners = np.concatenate([np.arange(n), np.arange(n).repeat(RANDOM_STARTS)])
    perturbed = _perturbed(switching, data.take(owners[n:]), standard[owners[n:]], rng)
    field = iterate(switching, data.take(owners), np.concatenate([standard, perturbed]), options)
    while True:
        order = np.lexsort((field.value, owners))
        owner, value = owners[order], field.value[order]
        place = np.arange(len(order)) - np.searchsorted(owner, owner)
        twin = (place > 0) & (np.diff(value, prepend=0) < _IDENTICAL)
        kept = order[(2 * place < np.bincount(owner)[owner]) & ~twin]
        field, owners = field.take(kept), owners[kept]
        if len(owners) == n:
            return field
        field = field.then(iterate(switching, data.take(owners), field.point, options))


def _perturbed(
    switching: Triangular, data: Samples, point: Array, rng: np.random.Generator
) -> Array:
    """Add noise to the tau of each start, from a tenth to ten times the length of its vectors."""
    problem = switching.problem
    tau, values = switching.model(data, point).tau, problem.relations
    sizes = 10 ** rng.uniform(-1, 1, (len(tau), 1, 1)) * np.linalg.norm(tau, axis=1, keepdims=True)
    noise = rng.standard_normal(tau.shape) * sizes / np.sqrt(problem.q)
    model = starts.completed(problem, data, values.nearest(tau + noise))
    return switching.begin(data, problem.tidy(model))
