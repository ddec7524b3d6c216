"""Switching under a nonlinear restriction (Boswijk and Doornik 2003, equations 24 and 25).

With alpha = g(psi) and beta = h(phi), it solves the score equations of phi and of psi in turn.
"""

import numpy as np

from cointvar._linalg.arrays import Array, Flags
from cointvar._linalg.subspaces import complement, flat
from cointvar._switching.driver import Switching
from cointvar._switching.first_order import first_order
from cointvar._switching.problem import Problem
from cointvar._switching.regressions import Gls, Parts, Samples, solve_moments

# Each block gets at most this many scoring steps, and stops once a step gains less than `_GAIN`.
_ROUNDS, _GAIN = 20, 1e-12
# The shares of a scoring step that are tried; at 0 the parameters stay.
_SHARES = np.array([0.0, 1.0, 1 / 2, 1 / 8, 1 / 64, 1 / 1024])
# The search for a start ends when a step leaves more than this share of the distance.
_CLOSER = 0.999
# The number of random points at which to look for the matrix that each parameter moves.
_PROBES = 8


class Nonlinear(Switching):
    """Doornik's (1995) switching. A point holds the free parameters theta of the hypothesis."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        space, index = problem.space, problem.layout.index
        probes = space.random(_PROBES, np.random.default_rng(0))
        probes[0, : space.nonlinear] = space.function.start if space.function else 0.0
        moves = space.tangents(probes) != 0
        self.phi, self.psi = (moves[..., index[n]].any(axis=(0, 2, 3)) for n in ("beta", "alpha"))
        self._start = probes[0]

    @property
    def links(self) -> bool:
        """Whether a parameter moves both alpha and beta."""
        return bool((self.phi & self.psi).any())

    @np.errstate(over="ignore", invalid="ignore")
    def begin(self, data: Samples, model: Parts) -> Array:
        """Take the better of the user's start, and of the beta nearest to the span of `model`'s.

        Given a poor beta, the estimate of alpha can have the wrong sign, and lead the run away.
        """
        point = np.tile(self._start, (len(data.z0), 1))
        linear = np.arange(point.shape[1]) >= self.problem.space.nonlinear
        starts = np.stack([self._solve(data, x, linear) for x in (point, self._near(point, model))])
        losses = np.nan_to_num(self.loss(data, starts), nan=np.inf)
        return starts[losses.argmin(axis=0), np.arange(len(point))]

    @np.errstate(over="ignore", invalid="ignore")
    def step(self, data: Samples, point: Array) -> Array:
        return self._solve(data, self._solve(data, point, self.phi), self.psi)

    def model(self, data: Samples, point: Array) -> Parts:
        x = self.problem.space.point(point.reshape(-1, point.shape[-1]))
        return first_order(*self._matrices(x.reshape(*point.shape[:-1], -1)))

    def normalised(self, data: Samples, point: Array) -> Array:
        return point

    @np.errstate(over="ignore", invalid="ignore")
    def loss(self, data: Samples, point: Array) -> Array:
        """Return f, which is not finite where a trial step leaves the function's domain."""
        return super().loss(data, point)

    def _matrices(self, x: Array) -> list[Array]:
        maps, index = self.problem.maps, self.problem.layout.index
        return [maps[name][0] @ x[..., index[name]] for name in ("alpha", "beta")]

    def _near(self, point: Array, model: Parts) -> Array:
        """Move phi so that beta comes near to the span of `model.beta`, by Gauss-Newton steps."""
        space, outside = self.problem.space, complement(model.beta).mT

        def gaps(points: Array) -> Array:
            x = space.point(points.reshape(-1, space.size)).reshape(*points.shape[:-1], -1)
            return flat(outside @ self._matrices(x)[1])

        for _ in range(_ROUNDS * bool(self.phi.any())):
            slopes = flat(outside[:, None] @ self._matrices(space.tangents(point)[:, self.phi])[1])
            change = np.zeros_like(point)
            change[:, self.phi] = -solve_moments(
                slopes @ slopes.mT, np.vecdot(slopes, gaps(point)[:, None])
            )
            trials = point + np.multiply.outer(_SHARES, change)
            sizes = np.nan_to_num(np.linalg.norm(gaps(trials), axis=-1), nan=np.inf)
            point = trials[sizes.argmin(axis=0), np.arange(len(point))]
            if (sizes.min(axis=0) > _CLOSER * sizes[0]).all():
                break
        return point

    def _solve(self, data: Samples, point: Array, block: Flags) -> Array:
        """Maximise the likelihood over one `block` of parameters, by the method of scoring."""
        samples = np.arange(len(point))
        for _ in range(_ROUNDS * bool(block.any())):
            model = self.model(data, point)
            errors = data.errors(model)
            gls = Gls(errors)
            d_alpha, d_beta = self._matrices(self.problem.space.tangents(point)[:, block])
            regressors = flat(d_beta) @ gls.kron(data.z2, model.alpha)
            regressors += flat(d_alpha) @ gls.transposed(data.z2 @ model.beta, np.eye(gls.p))
            change = np.zeros_like(point)
            change[:, block] = gls.changes(errors, regressors)[0]
            trials = point + np.multiply.outer(_SHARES, change)
            losses = np.nan_to_num(self.loss(data, trials), nan=np.inf)
            point = trials[losses.argmin(axis=0), samples]
            if (losses[0] - losses.min(axis=0) < _GAIN).all():
                break
        return point
