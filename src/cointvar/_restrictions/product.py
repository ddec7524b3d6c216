"""The search under any hypothesis without a function, on the kernel of `_estimation.bilinear`."""

from collections.abc import Callable, Sequence

import numpy as np

from cointvar._design.compression import Compressed
from cointvar._estimation.bilinear import Bilinear, BilinearMinimiser, Sparse, terms_of
from cointvar._estimation.newton import MAX_ITERATIONS, Ends
from cointvar._estimation.search import SAME, Effort, Found, search
from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._linalg.subspaces import flat, ridged
from cointvar._restrictions import crossing
from cointvar._restrictions.conditions import Orthogonality
from cointvar._restrictions.space import Space
from cointvar._restrictions.starts import Starts
from cointvar._restrictions.steps import LOST_RANK
from cointvar._restrictions.symmetry import Symmetry

# Between legs of this many iterations, a run's basis is tidied and its vectors' distance measured.
_LEG = 15


class ProductSearch:
    """The search of `maximum.maximise`, with the kernel's steps in place of NumPy's."""

    def __init__(self, starts: Starts, data: Compressed, minimise: BilinearMinimiser) -> None:
        self.space, self.starts, self.symmetry = starts.space, starts, Symmetry(starts.space)
        # psi holds the origins of the levels. Making it orthogonal to tau would bring them into W.
        self.symmetry.shears = [s for s in self.symmetry.shears if s.target[0] != "psi"]
        self.product = Product(self.space, data, minimise)

    def search(
        self, informed: Sequence[Array], effort: Effort, plain: Callable[[Array, Integers], Ends]
    ) -> Found:
        """Search each sample. Where the best run did not converge, `plain` continues it."""
        found = search(np.stack(informed, axis=1), self._drawn, self._descend, effort)
        if len(left := np.flatnonzero(~found.converged)):
            ends = plain(found.point[left], left)
            better = ends.value < found.value[left] + SAME * ends.converged
            ends.iterations[:] += found.iterations[left]
            for kept, new in zip(found, ends, strict=False):
                kept[left[better]] = new[better]
        return found

    def prepared(self, theta: Array, samples: Integers, drawn: bool = False) -> Array:
        """Complete the starts `theta` from their tau."""
        space, theta = self.space, self.symmetry.tidy(theta)
        if space.tied:
            theta = space.settle(theta)[0]
        if drawn and space.tied:
            theta[::2] = space.settle(self.starts.given_loadings(theta[::2], samples[::2]))[0]
        # Zero adjustments meet the conditions on alpha2, and the kernel's first step keeps them.
        theta[:, space.levels : space.inner] = 0.0
        if space.outer > space.levels:
            theta[:, space.levels : space.outer] = self._psi(theta, samples)
        if space.hypothesis.orthogonal or len(space.hypothesis.gamma_rows):
            theta = self.product.adjusted(theta, samples)
            theta = self.starts.shaken(theta) if drawn else theta
            # The kernel's own return to the conditions would often shrink alpha2 to zero.
            theta = space.settle(theta)[0] if space.hypothesis.weighted else theta
        return theta

    def _psi(self, theta: Array, samples: Integers) -> Array:
        """The parameters of the psi that fits best, given the alpha of the I(1) model at beta."""
        space, layout, q1 = self.space, self.space.layout, len(self.space.layout.z1_rows)
        x, factor, y = space.point(theta), self.product.factor[samples], self.product.y[samples]
        w = factor[:, :, q1:] @ x[:, layout.index["beta"][layout.z2_rows]]
        alpha = _regression(y[:, q1:], w[:, q1:])
        psi = _regression((y - w @ alpha)[:, :q1].mT, alpha.mT).mT
        psi = np.linalg.solve(factor[:, :q1, :q1], psi)
        if space.hypothesis.orthogonal:
            tau = x[:, layout.tau[layout.z1_rows]]
            psi -= tau @ _regression(psi, tau)
        x[:, layout.index["psi"][layout.z1_rows]] = psi
        return space.coordinates(x)[:, space.levels : space.outer]

    def _drawn(self, samples: Integers) -> Array:
        return self.prepared(self.starts.mixed(samples), samples, drawn=True)

    def _descend(self, theta: Array, samples: Integers) -> Ends:
        space, n = self.space, len(theta)
        ends, going = Ends.before(theta), np.arange(n)
        damping: Array = np.ones(n)
        mirrors, limits = np.zeros(n, int), np.full(n, MAX_ITERATIONS)
        while len(going):
            leg, damping = self.product.leg(theta, damping, samples[going], _LEG)
            valid = np.isfinite(leg.value)
            theta = self.symmetry.tidy(np.where(valid[:, None], leg.point, theta))
            ends.iterations[going] += leg.iterations
            # A poor basis hides gaps in the conditions, so a tidy one must confirm the maximum.
            done = leg.converged & ((leg.iterations <= 2) | (not space.conditions))
            if space.conditions and done.any():
                valid[done] = self._sound(theta[done])
                ends.value[going[done & ~valid]] = np.inf
            better = valid & (done | (leg.value < ends.value[going]))
            ends.value[going[better]], ends.point[going[better]] = leg.value[better], theta[better]
            ends.converged[going] = done & valid

            on = valid & ~done & (leg.converged | (leg.iterations == _LEG))
            near = on & ~leg.converged
            if near.any():
                nearness = np.take(crossing.NEARNESS, mirrors[going[near]])
                near[near] = crossing.distance(space, space.point(theta[near])) < nearness
            mirrors[going[near]] += 1
            limits[going[near]] = ends.iterations[going[near]] + MAX_ITERATIONS
            on &= (ends.iterations < limits)[going] & (mirrors[going] < len(crossing.NEARNESS))
            if (near := near & on).any():
                beyond = crossing.mirrored(space, theta[near])
                theta[near], damping[near] = self.prepared(beyond, samples[going[near]]), 1.0
            going, theta, damping = going[on], theta[on], damping[on]
        return ends

    def _sound(self, theta: Array) -> Flags:
        """Whether the conditions hold, and not merely by a loss of rank."""
        space, sound = self.space, self.space.settle(theta, 3)[1]
        if space.bound:
            adjusting = space.rulers["alpha"] @ space.point(theta)[:, space.layout.adjusting]
            sound &= np.linalg.svd(adjusting, compute_uv=False)[:, -1] >= LOST_RANK
        return sound


class Product:
    """A hypothesis as a `Bilinear` problem in each sample, whose parameters are some of theta."""

    def __init__(self, space: Space, data: Compressed, minimise: BilinearMinimiser) -> None:
        self.space, self.minimise, self.r00, layout = space, minimise, data.r00, space.layout
        q, whitener = data.q1 + data.q2, np.linalg.inv(data.r00)
        factor, moves = data.factor[:, :q, :q], np.vstack([space.basis, space.origin])
        self.factor, self.y = factor, data.z0[:, :q] @ whitener
        # The levels are nearly collinear with a constant, so psi moves to offset a change in beta.
        d_w, psi = flat(factor[0] @ layout.relations(moves)), slice(space.levels, space.outer)
        self.offset = np.zeros((space.size, space.size))
        self.offset[: space.levels, psi] = np.linalg.solve(
            d_w[psi] @ d_w[psi].T, d_w[psi] @ d_w[: space.levels].T
        ).T
        moves[:-1] -= self.offset @ space.basis

        d_g, d_a, forms = layout.relations(moves), layout.adjustments(moves), _forms(space, moves)
        in_g, in_a = np.abs(d_g[:-1]).sum(axis=(1, 2)) > 0, np.abs(d_a[:-1]).sum(axis=1) > 0
        bound = np.abs(forms[:, :-1]).sum(axis=(0, 2)) > 0
        # A column of A is free if p parameters move it, and those enter nothing else.
        alone = ~(in_g | bound) & (in_a.sum(axis=1) == 1)
        free = (in_a.sum(axis=0) == layout.p) & (in_a <= alone[:, None]).all(axis=0)
        dropped, seen = in_a[:, free].any(axis=1), in_g | in_a.any(axis=1)
        inner = seen & ~in_g & ~dropped
        self.kept = np.concatenate([np.flatnonzero(inner), np.flatnonzero(~inner & (in_g | bound))])
        self.dropped, columns = np.flatnonzero(dropped), flat(d_a[:, :, free].mT)
        self.reader, self.origin = np.linalg.inv(columns[self.dropped]), columns[-1]

        d_a[:, :, free] = 0.0
        order, first = [*self.kept, space.size], np.argsort(~free, kind="stable")
        changes = factor[0] @ d_g, whitener[0].T @ d_a
        terms, left, right = terms_of(*(each[order][:, :, first] for each in changes))
        forms = forms[:, order][:, :, order]
        self.problem = Bilinear(
            self.y,
            factor @ np.linalg.solve(factor[0], left),
            whitener.mT @ (data.r00[0].T @ right),
            terms,
            Sparse.of(np.tril(forms) - 0.5 * forms * np.eye(len(order))),
            (len(free), int(free.sum()), int(inner.sum()), len(forms)),
            1.0 - seen[self.kept],
        )

    def adjusted(self, theta: Array, samples: Integers) -> Array:
        """Estimate the adjustments in each `theta`, without regard to the conditions."""
        none, sizes = Sparse.of(np.zeros((0, 0, 0))), (*self.problem.sizes[:3], 0)
        problem = self.problem._replace(conditions=none, sizes=sizes)
        return self._run(problem, theta, np.ones(len(theta)), samples, 1)[0].point

    def leg(
        self, theta: Array, damping: Array, samples: Integers, limit: int
    ) -> tuple[Ends, Array]:
        """Take up to `limit` steps from each `theta`; also returns the damping to go on with."""
        return self._run(self.problem, theta, damping, samples, limit)

    def _run(
        self, problem: Bilinear, theta: Array, damping: Array, samples: Integers, limit: int
    ) -> tuple[Ends, Array]:
        own, n, d = theta + theta @ self.offset, len(theta), len(self.kept)
        starts = np.column_stack([own[:, self.kept], np.ones(n), damping, own[:, self.dropped]])
        ends = self.minimise(problem, starts, samples, limit)
        free = ends.point[:, d + 2 :].reshape(n, -1, self.space.layout.p) @ self.r00[samples]
        own[:, self.kept] = ends.point[:, :d]
        own[:, self.dropped] = (flat(free) - self.origin) @ self.reader
        return ends._replace(point=own - own @ self.offset), ends.point[:, d + 1]


def _regression(y: Array, x: Array) -> Array:
    """Least squares by the normal equations, which are quick, and good enough for a start."""
    return np.linalg.solve(ridged(x.mT @ x), x.mT @ y)


def _forms(space: Space, moves: Array) -> Array:
    """The Hessian (k, d + 1, d + 1) of each condition, as a quadratic form in the `moves`."""
    forms = [np.zeros((0, len(moves), len(moves)))]
    for part in space.conditions.parts:
        if isinstance(part, Orthogonality):
            form = np.einsum("api,bpj->ijab", moves[:, part.left], moves[:, part.right])
            forms.append(form.reshape(-1, len(moves), len(moves)))
        else:
            left, right = part.sides(moves)
            weights = part.rows[:, :-1].reshape(-1, 1, left.shape[-1], right.shape[-1])
            forms.append(flat(left @ weights) @ flat(right).T)
            forms[-1][:, -1, -1] -= part.rows[:, -1]
    form = np.concatenate(forms)
    return np.asarray(form + form.mT)
