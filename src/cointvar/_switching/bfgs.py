"""The quasi-Newton stage of the hybrid: BFGS on all the free parameters of the triangular form."""

import numpy as np

from cointvar._linalg.arrays import Array
from cointvar._switching.driver import Run, Trail
from cointvar._switching.regressions import Samples
from cointvar._switching.triangular import Triangular

MAX_ITERATIONS = 200
_LENGTHS = 4.0 ** np.arange(2, -6, -1)


def climb(switching: Triangular, data: Samples, start: Array, tolerance: float) -> Run:
    """Run BFGS from each `start` until the squared gradient is within `tolerance`, or it stalls."""
    directions = switching.directions()
    point, value, active = start.copy(), switching.loss(data, start), np.arange(len(start))
    gradient, curvature = switching.slopes(data, start)
    # Each parameter is measured in the units that give it a curvature of one at the start.
    scale = 1 / np.sqrt(np.where(curvature > 0, curvature, np.inf))
    gradient = gradient * scale
    inverse: Array = np.tile(np.eye(len(directions)), (len(start), 1, 1))
    trail, converged = Trail(value), np.zeros(len(start), bool)
    for _ in range(MAX_ITERATIONS):
        steps = np.multiply.outer(_LENGTHS, -(inverse @ gradient[..., None])[..., 0])
        trials = point[active] + steps * scale @ directions
        losses = switching.loss(data, trials)
        best = np.nan_to_num(losses, nan=np.inf).argmin(axis=0), np.arange(len(active))
        converged[active] = (gradient**2).sum(axis=1) <= tolerance
        going = (losses[best] < value[active]) & ~converged[active]
        if not going.any():
            break
        active, data, scale = active[going], data.take(going), scale[going]
        point[active], value[active] = trials[best][going], losses[best][going]
        trail.add(active, value[active])
        before, gradient = gradient[going], switching.slopes(data, point[active])[0] * scale
        inverse = _updated(inverse[going], steps[best][going], gradient - before)
    return Run(point, converged, trail.paths())


def _updated(inverse: Array, step: Array, change: Array) -> Array:
    """Update the inverse Hessian after a `step` that made this `change` in the gradient."""
    s, y = step[..., None], change[..., None]
    # Without positive curvature along the step, it stays as it is.
    weight, moved = 1 / np.where(s.mT @ y > 1e-100, s.mT @ y, np.inf), inverse @ y
    half = (weight * (1 + weight * (y.mT @ moved)) / 2 * s - weight * moved) @ s.mT
    return inverse + half + half.mT
