"""Removing the bias of the adjustment before a bootstrap, after Kilian (1998).

Estimates adjust faster than the truth, so samples from them determine the long run better than the
data do. A first bootstrap measures that bias in Gamma and Pi. Subtracting it would raise their
ranks, and so the result is replaced by the nearest coefficients that the model allows.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from cointvar._dynamics.replicas import Measure, Replicas, Sampler, pilot
from cointvar._estimation.estimates import companion, levels_var, with_short_run
from cointvar._fitting.solve import Solved
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.engine import NUMPY_ENGINE
from cointvar._linalg.arrays import Array, Integers
from cointvar._restrictions.fitted import Fitted

# A mean needs fewer replications than the tails of a distribution do.
_PILOT = 199
# The shares of a step that are tried in turn, until the model is not explosive.
_SHARES = (1.0, 0.8, 0.6, 0.4, 0.2, 0.0)


def exists(fitted: Fitted) -> bool:
    """Whether the model has any adjustment to be biased."""
    return fitted.layout.r + fitted.layout.s > 0


def corrected(solved: Solved, resampling: Resampling) -> Replicas | None:
    """Return the fit less the bias that a first bootstrap finds, as `removed` does."""
    return removed(solved, estimate(solved, resampling))


def estimate(solved: Solved, resampling: Resampling) -> Array:
    """Return the bootstrap's bias in the coefficients of z1 and z2; zero if no sample succeeds."""
    own = _long_run(solved)
    found = pilot(solved, resampling, lambda again, _: again.long_run, own.size, _PILOT)
    return found.mean(axis=0).reshape(own.shape) - own if len(found) else 0 * own


def removed(solved: Solved, bias: Array) -> Replicas | None:
    """Return the fit less as much of `bias` as leaves it stable, as a batch of one; or None."""
    sampler = Sampler(solved, "iid", NUMPY_ENGINE, np.random.default_rng(0))
    for found, _ in _moved(sampler, -bias[None]):
        return replace(found, omega=solved.fitted.estimates.omega[None])
    return None


def with_reflections(measure: Measure, truth: Replicas | None, width: int) -> Measure:
    """Extend `measure`, of this `width`, by its values at each replication's mirror image.

    That is the estimate less the replication's error about `truth`. It gives Hall's interval in
    the coefficients, which suits a function that is far from linear in them, as a root's power is.
    The short run moves with the long run, and also by its own error given the long run.
    """
    return partial(_with_reflections, measure, truth, width)


def _with_reflections(
    measure: Measure, truth: Replicas | None, width: int, again: Replicas, sampler: Sampler
) -> Array:
    centre = truth.long_run if truth else _long_run(sampler.solved)
    design, n = sampler.solved.fitted.estimates.design, len(again.omega)
    short_run = levels_var(design, with_short_run(design.factor, again.long_run)) - again.var_coefs
    groups, rows = [again], [np.arange(n)]
    for found, which in _moved(sampler, centre - again.long_run, short_run):
        groups.append(replace(found, omega=again.omega[which]))
        rows.append(n + which)
    # The later groups are small, and a call for each would take longer than their arithmetic.
    values = np.full((2 * n, width), np.nan)
    values[np.concatenate(rows)] = measure(Replicas.joined(groups), sampler).reshape(-1, width)
    return np.hstack([values[:n], values[n:]])


def _long_run(solved: Solved) -> Array:
    found = solved.fitted.estimates
    return found.coefficients[:, len(found.design.z3) :]


def _moved(
    sampler: Sampler, steps: Array, short_run: Array | None = None
) -> Iterator[tuple[Replicas, Integers]]:
    """Move the fit by each of `steps`, shortening those that make it more explosive than it is.

    `short_run` is each step's further change in the VAR. The systems come in groups, each with
    the numbers of its steps.
    """
    own, left = _long_run(sampler.solved), np.arange(len(steps))
    bound = sampler.solved.fitted.estimates.explosive_root or 1.0
    for share in _SHARES:
        found, kept = sampler.nearest(own + share * steps[left])
        if found is None:
            continue
        if short_run is not None:
            found = replace(found, var_coefs=found.var_coefs + share * short_run[left[kept]])
        if len(stable := np.flatnonzero((_largest_roots(found) <= bound + 1e-6) | (share == 0))):
            yield found.take(stable), left[kept[stable]]
            if not len(left := np.delete(left, kept[stable])):
                return


def _largest_roots(systems: Replicas) -> Array:
    """The largest modulus of each system's roots, without the unit roots that its ranks imply."""
    roots = np.linalg.eigvals(companion(systems.standard))
    others = np.argsort(np.abs(roots - 1))[:, systems.unit_roots :]
    return np.abs(np.take_along_axis(roots, others, axis=1)).max(axis=1, initial=0.0)
