"""The cofeature matrix under linear restrictions, which may differ from vector to vector.

Paruolo (2003, end of section 6) switches between the vectors, which can end at a local maximum.
This is a search by Newton's method, over directions: no normalisation is held along the way.
"""

from functools import cached_property

import numpy as np

from cointvar._cycles import determinants, hypotheses
from cointvar._cycles.cofeatures import Problem
from cointvar._cycles.hypotheses import Linear
from cointvar._cycles.relations import independent
from cointvar._errors import CointvarError
from cointvar._estimation import newton
from cointvar._estimation.search import LIGHT, THOROUGH, Found, search
from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._linalg.subspaces import complement, flat, triangular_factor
from cointvar._restrictions.elimination import solutions
from cointvar._restrictions.statements import Matrix

_RANK = 1e-9
# Where the vectors are this close to dependent, the likelihood has a supremum and no maximum.
_MERGED = 1e-5


def hypothesis(problem: Problem, count: int, restrict: object) -> Linear:
    """Parse restrictions on `count` vectors, written for b or for its first p rows, b1."""
    rows, p = problem.rows, problem.p
    index = np.arange(len(rows) * count).reshape(-1, count)
    matrices = {
        "b": Matrix(rows, index, tuple(range(p, len(rows)))),
        "b1": Matrix(rows[:p], index[:p]),
    }
    return Linear.of(
        restrict, hypotheses.symbols(matrices, index.size), problem.sizes.repeat(count)
    )


class Restricted:
    """The matrices b that meet a `hypothesis`, up to a scale for each group of tied vectors."""

    def __init__(self, problem: Problem, hypothesis: Linear) -> None:
        self.problem, scale = problem, hypothesis.scale
        shape = len(problem.rows), len(scale) // len(problem.rows)
        allowed = solutions(hypothesis.rows, [np.arange(len(scale))], 1 / scale)
        assert allowed is not None
        origin, basis = allowed[0].reshape(shape), allowed[1].reshape(-1, *shape)
        self.blocks: list[Array] = []
        self.groups = _groups(hypothesis.rows[:, :-1].reshape(-1, *shape))
        for group in self.groups:
            block = np.concatenate([origin[None], basis]) * group
            self.blocks.append(block[block.any(axis=(1, 2))])

        self.labels = np.arange(len(self.blocks)).repeat([len(block) for block in self.blocks])

        # The count of parameters holds at almost every point, so any fixed one will do.
        moves = self._orthonormal(np.diag(problem.sizes))
        generic = np.tensordot(np.random.default_rng(0).standard_normal(len(moves)), moves, 1)
        if not independent(generic[: problem.p]):
            raise CointvarError(
                f"These restrictions leave no room for {shape[1]} independent cofeature "
                f"vector{'s' * (shape[1] > 1)} in the dependent variables. Loosen them, or raise "
                "the rank."
            )
        turns = flat(complement(generic).T @ moves)
        self.dimension = int((np.linalg.svd(turns, compute_uv=False) > _RANK).sum())
        self.df = shape[1] * (shape[0] - shape[1]) - self.dimension
        self._generic: Array = generic / problem.sizes[:, None]

    def maximise(
        self, unrestricted: Array, seed: int, truth: Array | None = None
    ) -> tuple[Array, Found | None]:
        """Return the maximum-likelihood b, and the record of the search if one was needed.

        A bootstrap sample has a shorter search, which also starts from the `truth` that made it.
        """
        if not self.dimension:
            return self._generic, None
        rng, moves = np.random.default_rng(seed), self._moves
        # Starts lean towards the unrestricted span by every degree, from wholly to not at all.
        away = flat(complement(self._ruler @ unrestricted).T @ moves)
        costs, axes = np.linalg.eigh(away @ away.T)

        def draw(samples: Integers) -> Array:
            freedom = 10 ** rng.uniform(-3, 2, (len(samples), 1))
            along = rng.standard_normal((len(samples), len(moves))) @ axes
            return (along / np.sqrt(np.maximum(costs, 0) + freedom)) @ axes.T

        first = draw(np.zeros(1, np.int64))
        if truth is not None:
            first = np.vstack([first, flat(moves) @ (self._ruler @ truth).ravel()])
        found = search(
            first[None],
            draw,
            lambda starts, samples: newton.descend(self._examine, starts, samples),
            THOROUGH if truth is None else LIGHT,
        )
        return np.linalg.solve(self._ruler, np.tensordot(found.point[0], moves, 1)), found

    @cached_property
    def _ruler(self) -> Array:
        """In the coordinates c = ruler b, f is log|c'c| - log|c' errors' errors c|."""
        return triangular_factor(self.problem.z)

    @cached_property
    def _errors(self) -> Array:
        return np.linalg.qr(self.problem.z).Q[-self.problem.p :]

    @cached_property
    def _moves(self) -> Array:
        return self._orthonormal(self._ruler)

    def _orthonormal(self, ruler: Array) -> Array:
        """A basis (n, p + h, count) of the matrices ``ruler b``, group after group."""
        blocks = [ruler @ block for block in self.blocks]
        return np.concatenate([np.linalg.qr(flat(b).T).Q.T.reshape(b.shape) for b in blocks])

    def _examine(self, theta: Array, _: Integers) -> newton.Local:
        return _local(theta, self._moves, self.labels, self._errors, self.dimension)


def minima(
    z: Array, p: int, moves: Array, labels: Integers, dimension: int, spans: Array
) -> newton.Ends:
    """The least f, and the b that has it, in each of k problems with their own restrictions.

    This is the short search that a large batch can afford: one descent for each of the `spans`,
    from the vectors nearest to it.

    Parameters
    ----------
    z : (k, rows, p + h)
        As in `Problem`.
    moves : (k, m, p + h, count)
        The matrices whose combinations meet the restrictions, and turn b in `dimension` directions.
    labels : (m,)
        The group of tied vectors that each move changes.
    spans : (k, starts, p + h, count)
    """
    (q, ruler), (k, starts), m = np.linalg.qr(z), spans.shape[:2], len(labels)
    moves = np.linalg.qr(flat(ruler[:, None] @ moves).mT).Q.mT.reshape(moves.shape)
    away = flat(complement(ruler[:, None] @ spans).mT[:, :, None] @ moves[:, None])
    noise = np.random.default_rng(0).standard_normal((starts, m, 1))
    first = np.linalg.solve(away @ away.mT + 1e-6 * np.eye(m), noise)
    ends = newton.descend(
        lambda theta, on: _local(theta, moves[on], labels, q[on, -p:], dimension),
        first.reshape(-1, m),
        np.arange(k).repeat(starts),
    )
    best = starts * np.arange(k) + ends.value.reshape(k, starts).argmin(axis=1)
    b = np.linalg.solve(ruler, _combined(ends.point[best], moves))
    return newton.Ends(ends.value[best], b, ends.iterations[best], ends.converged[best])


def _combined(theta: Array, moves: Array) -> Array:
    return (theta[:, None] @ flat(moves)).reshape(-1, *moves.shape[-2:])


def _local(
    theta: Array, moves: Array, labels: Integers, errors: Array, dimension: int
) -> newton.Local:
    """f around each row of `theta`. `moves` and `errors` may have a leading axis as well."""
    together = labels[:, None] == labels
    theta = theta / np.sqrt(together @ theta[..., None] ** 2)[..., 0]
    c = _combined(theta, moves)
    whole, *of_whole = determinants.relative(c, moves)
    rest, *of_rest = determinants.relative(errors @ c, errors[..., None, :, :] @ moves)
    gradient, hessian = determinants.derivatives(*of_whole)
    less_gradient, less_hessian = determinants.derivatives(*of_rest)
    # Only the directions that turn the span of b count; the others leave f as it is.
    axes = np.linalg.svd(flat(of_whole[1]), full_matrices=False).U[:, :, :dimension]
    return newton.Local(
        theta,
        whole - rest,
        ((gradient - less_gradient)[:, None] @ axes)[:, 0],
        axes.mT @ (hessian - less_hessian) @ axes,
        lambda step: (axes @ step[..., None])[..., 0],
        stop=np.linalg.svd(c, compute_uv=False)[:, -1] < _MERGED,
    )


def _groups(weights: Array) -> Flags:
    """A row for each group of vectors that the restrictions' `weights` (rows, n, count) tie."""
    used = np.asarray(weights.any(axis=1))
    linked = (used.T @ used) | np.eye(used.shape[1], dtype=bool)
    return np.unique(np.linalg.matrix_power(linked, len(linked)), axis=0)
