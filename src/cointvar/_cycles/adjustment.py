"""An equilibrium form by maximum likelihood, under linear restrictions on its coefficients.

With the relations fixed, it is a system of seemingly unrelated regressions. Its likelihood may have
several maxima once the equations' regressors differ, so it is searched.
"""

from functools import cached_property

import numpy as np

from cointvar._cycles import determinants, hypotheses
from cointvar._cycles.bootstrap import one_by_one
from cointvar._cycles.forms import FormRegression
from cointvar._cycles.hypotheses import Linear
from cointvar._estimation import newton
from cointvar._estimation.search import LIGHT, Found, search
from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._linalg.subspaces import flat, triangular_factor
from cointvar._restrictions.elimination import solutions
from cointvar._restrictions.statements import Matrix


def hypothesis(regression: FormRegression, restrict: object) -> Linear:
    """Parse restrictions on alpha, zeta and short_run, which are blocks of the coefficients."""
    p, m = len(regression.equations), len(regression.regressors)
    index = np.arange(p * m).reshape(p, m)

    def block(*kinds: str) -> Matrix:
        return Matrix(regression.equations, index[:, regression.of_kind(*kinds)])

    matrices = {kind: block(kind) for kind in ("alpha", "zeta", "short_run")}
    scale = np.outer(1 / regression.y.std(axis=0), np.linalg.norm(regression.x, axis=0)).ravel()
    return Linear.of(restrict, hypotheses.symbols(matrices, p * m, block("alpha", "zeta")), scale)


class Adjustment:
    """The estimate of a `regression` under a `hypothesis`.

    Attributes
    ----------
    coefficients : (p, m)
    statistic : float
        The likelihood ratio against no restrictions.
    found : Found or None
        The search, if one was needed.
    """

    def __init__(self, regression: FormRegression, hypothesis: Linear, seed: int) -> None:
        self.regression, self.hypothesis, self.seed = regression, hypothesis, seed
        p, rows = len(regression.equations), hypothesis.rows
        index = np.arange(len(hypothesis.scale)).reshape(p, -1)
        # Only the columns that restrictions touch are searched; the others follow by regression.
        self._on = on = np.flatnonzero(rows[:, index].any(axis=(0, 1)))
        self._off, entries = regression.others(on), index[:, on].ravel()
        self._factor, k = regression.factor(on), len(self._off)
        allowed = solutions(
            rows[:, [*entries, -1]], [np.arange(len(entries))], 1 / hypothesis.scale[entries]
        )
        assert allowed is not None
        origin, self._basis = (
            allowed[0].reshape(p, -1),
            allowed[1].reshape(len(allowed[1]), *index[:, on].shape),
        )

        x, y = self._factor[k:, k:-p], self._factor[k:, -p:]
        units = np.linalg.inv(y[-p:])
        errors, moves = (y - x @ origin.T) @ units, -x @ self._basis.mT @ units
        self.found = _search(errors, moves, np.random.default_rng(seed)) if len(moves) else None
        theta = np.empty(0) if self.found is None else self.found.point[0]
        value = determinants.relative((errors + np.tensordot(theta, moves, 1))[None], moves)[0][0]
        self.statistic = max(len(regression.y) * float(value), 0.0) if len(rows) else 0.0
        self.coefficients = regression.completed(on, origin + np.tensordot(theta, self._basis, 1))

    @property
    def converged(self) -> bool:
        return self.found is None or bool(self.found.converged[0])

    def wald(self, more: Linear) -> tuple[float, int]:
        """The Wald statistic of `more` restrictions, and its degrees of freedom."""
        return more.wald(self.hypothesis.rows, self.coefficients.ravel(), self.respond)

    def t_ratios_in(self, samples: FormRegression) -> Array:
        """The absolute t-ratios of the free entries about this estimate: (n, free)."""
        if not len(self.hypothesis.rows):
            found, errors = least_squares(samples)
            return flat(np.abs(found - self.coefficients) / errors)
        free = ~self.fixed

        def ratios(sample: FormRegression) -> list[float]:
            again = Adjustment(sample, self.hypothesis, self.seed)
            values = (np.abs(again.coefficients - self.coefficients) / again.std_errors)[free]
            return list(np.where(again.converged, values, np.nan))

        return one_by_one(ratios, int(free.sum()), samples)

    @cached_property
    def residuals(self) -> Array:
        return self.regression.y - self.regression.x @ self.coefficients.T

    @property
    def fixed(self) -> Flags:
        """The coefficients that the restrictions fix: (p, m)."""
        fixed = np.zeros(self.coefficients.shape, bool)
        fixed[:, self._on] = ~self._basis.any(axis=0)
        return fixed

    @property
    def std_errors(self) -> Array:
        """The standard errors of the coefficients (p, m), NaN where one is fixed."""
        variances = (self._passed**2).sum(axis=0)
        variances[:, self._off] += np.outer((self._root**2).sum(0), (self._inverse**2).sum(1))
        return np.where(self.fixed, np.nan, np.sqrt(variances))

    def respond(self, weights: Array) -> Array:
        """Return how coefficient sums with `weights` (n, p m) respond to k errors: (k, n)."""
        weights = weights.reshape(len(weights), *self.coefficients.shape)
        own = self._root @ weights[:, :, self._off] @ self._inverse
        return np.vstack([flat(self._passed) @ flat(weights).T, flat(own).T])

    @cached_property
    def _root(self) -> Array:
        """A square root of the error covariance, corrected for degrees of freedom."""
        spent = len(self._off) + len(self._basis) / len(self.coefficients)
        return triangular_factor(self.residuals) / np.sqrt(len(self.residuals) - spent)

    @cached_property
    def _inverse(self) -> Array:
        return np.linalg.inv(self._factor[: len(self._off), : len(self._off)])

    @cached_property
    def _passed(self) -> Array:
        """The responses (d, p, m) to the errors in the restricted columns."""
        k, p = len(self._off), len(self.coefficients)
        effects = self._factor[k:-p, k:-p] @ self._basis.mT @ np.linalg.inv(self._root)
        spread = np.tensordot(np.linalg.inv(triangular_factor(flat(effects).T)).T, self._basis, 1)
        out = np.empty((len(spread), *self.coefficients.shape))
        out[:, :, self._on] = spread
        out[:, :, self._off] = -spread @ (self._inverse @ self._factor[:k, k:-p]).T
        return out


def least_squares(samples: FormRegression) -> tuple[Array, Array]:
    """The unrestricted coefficients (..., p, m) and their standard errors, in each sample."""
    nobs, m = samples.x.shape[-2:]
    factor = samples.factor(np.arange(m))
    inverse = np.linalg.inv(factor[..., :m, :m])
    sigmas = np.linalg.norm(factor[..., m:, m:], axis=-2) / np.sqrt(nobs - m)
    errors = sigmas[..., None] * np.linalg.norm(inverse, axis=-1)[..., None, :]
    return (inverse @ factor[..., :m, m:]).mT, errors


def _search(errors: Array, moves: Array, rng: np.random.Generator) -> Found:
    """Minimise log|C'C| over C = `errors` + theta `moves`, from least squares and around it."""
    axes, lengths = np.linalg.qr(flat(moves).T)
    back = np.linalg.inv(lengths).T
    first = -errors.ravel() @ axes @ back
    reach = np.linalg.norm(errors + np.tensordot(first, moves, 1), 2)

    def examine(theta: Array, _: Integers) -> newton.Local:
        value, inside, outside = determinants.relative(
            errors + np.tensordot(theta, moves, 1), moves
        )
        # A unit step changes the errors by their own size.
        ruler = np.linalg.inv(
            triangular_factor(np.concatenate([flat(inside), flat(outside)], 2).mT)
        )
        gradient, hessian = determinants.derivatives(inside, outside)
        gradient, hessian = (gradient[:, None] @ ruler)[:, 0], ruler.mT @ hessian @ ruler
        return newton.Local(
            theta, value, gradient, hessian, lambda s: (ruler @ s[..., None])[..., 0]
        )

    return search(
        first[None, None],
        lambda samples: first + reach * rng.standard_normal((len(samples), len(first))) @ back,
        lambda starts, samples: newton.descend(examine, starts, samples),
        LIGHT,
    )
