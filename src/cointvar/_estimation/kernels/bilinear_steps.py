"""The value, derivatives and Newton step of `_estimation.bilinear`, on lanes.

In units where I + E'E = I, let e = E'u, let u~ be the residual of u on the columns of W whose A is
free, N their precision, and G[u, v] the coefficient of u on the one that belongs to v. For two
terms (u, v) and (s, t), half the gradient is -e_u'v, and half the Hessian is

    (u~'s~ - e_u'e_s) v't - e_u'e_s N[v, t] - (e_u't - G[u, t]) (e_s'v - G[s, v]) + G[u, t] G[s, v].

G is -1 where u and v are the same column of W and A, which gives the product's second derivative.
"""

from numba.extending import register_jitable

from cointvar._estimation.kernels.algebra import (
    back_substitute,
    cholesky,
    copy,
    gram,
    multiply,
    set_diagonal,
    triangularise,
)
from cointvar._estimation.kernels.blocks import Block, carve
from cointvar._estimation.kernels.lanes import Lanes, larger, log, some, spread, sqrt, where
from cointvar._linalg.arrays import Array, Integers

# The return to the conditions ends after a step this short, which leaves only rounding.
_SETTLING_STEPS, _SETTLED = 10, 1e-9
# Shares of a condition's slope, and of a parameter's curvature, that count as none.
_DEPENDENT, _FLAT = 1e-7, 1e-14
# The curvature across the conditions, relative to the largest along a parameter.
_STIFFNESS = 100.0
# The weights that the damping gives to a step's relative change in W, and to its effect on E.
MOTION, _EFFECT = 3.0, 0.1

Table = tuple[Integers, Array]
# Three pairs of factors, by (u, s) and by (v, t); e'v - G; and G.
Moments = tuple[Block, Block, Block, Block, Block, Block, Block, Block]


@register_jitable
def carve_moments(scratch: Block, all_u: int, all_v: int) -> tuple[Moments, Block]:
    by_u, scratch = carve(scratch, 3 * all_u, all_u)
    by_v, scratch = carve(scratch, 3 * all_v, all_v)
    both, scratch = carve(scratch, 2 * all_u, all_v)
    first = by_u[:all_u, :], by_u[all_u : 2 * all_u, :], by_u[2 * all_u :, :]
    second = by_v[:all_v, :], by_v[all_v : 2 * all_v, :], by_v[2 * all_v :, :]
    return first + second + (both[:all_u, :], both[all_u:, :]), scratch


@register_jitable
def add_terms(
    u: Block, v: Block, point: Block, terms: Table, data: tuple[Block, Block, Block], k: int
) -> None:
    """Put W and A at this `point` in the first k columns of `u` and `v`."""
    places, weights = terms
    set_diagonal(u[:, :k], 0.0)
    set_diagonal(v[:, :k], 0.0)
    for t in range(len(weights)):
        amount, s, c = weights[t] * point[0, places[t, 0]], places[t, 1], places[t, 2]
        if s < k:
            for i in range(v.rows):
                v[i, s] += amount * data[2][i, c - k]
        else:
            for i in range(u.rows):
                u[i, c] += amount * data[1][i, s - k]


@register_jitable
def residuals(u: Block, v: Block, out: Block, k: int, free: int, scratch: Block) -> Lanes:
    """Return f, and leave the free columns of A in `v` and `out`.

    `u` ends with Y. It is rotated so that W is triangular, and E takes the place of Y below the
    `free` rows. Then E and `v` are put in the units where I + E'E = I.
    """
    p = v.rows
    triangularise(u, k)
    errors = u[:, u.columns - p :]
    for c in range(k):
        for i in range(c + 1, u.rows):
            u[i, c] = 0.0
        if c >= free:
            for i in range(c + 1):
                for j in range(p):
                    errors[i, j] -= u[i, c] * v[j, c]
    back_substitute(errors[:free, :], u)
    for c in range(free):
        for j in range(p):
            v[j, c] = out[0, c * p + j] = errors[c, j]
    errors = errors[free:, :]
    root, scratch = carve(scratch, p, p)
    gram(root, errors)
    for j in range(p):
        root[j, j] += 1.0
    determinant = cholesky(root)
    for j in range(p):
        scale = 1.0 / root[j, j]
        for part in (errors, v.T):
            for i in range(part.rows):
                total = part[i, j]
                for m in range(j):
                    total -= part[i, m] * root[m, j]
                part[i, j] = total * scale
    return log(determinant)


@register_jitable
def fill_moments(
    moments: Moments,
    u: Block,
    v: Block,
    k: int,
    free: int,
    exact: int,
    damping: Lanes,
    scratch: Block,
) -> None:
    """The factors of the damped Hessian if `exact`, and otherwise those of the information."""
    left, errors, whole, effect, turn, motion, slopes, shares = moments
    p = v.rows
    n = u.columns - p
    e, scratch = carve(scratch, p, n)
    multiply(e, u[free:, n:].T, u[free:, :n])
    multiply(slopes[:n, :], e.T, v)
    gram(left[:n, :n], u[free:, :n])
    gram(errors[:n, :n], e)
    gram(whole[:n, :n], u[:free, :n])
    gram(effect, v)
    copy(turn, effect)
    set_diagonal(motion, 0.0)
    set_diagonal(shares[:n, :], 0.0)
    if not exact:
        return
    copy(shares[:, :free].T, u)
    back_substitute(shares[:, :free].T, u)
    inverse, scratch = carve(scratch, k, k)
    set_diagonal(inverse, 1.0)
    back_substitute(inverse, u)
    gram(motion[:k, :k], inverse.T)
    for c in range(k):
        for j in range(k):
            motion[c, j] *= MOTION * damping
            for i in range(free):
                turn[c, j] += inverse[c, i] * inverse[j, i]
        if c >= free:
            shares[c, c] = -1.0
    for c in range(v.columns):
        for j in range(v.columns):
            effect[c, j] += _EFFECT * damping * effect[c, j] + motion[c, j]


@register_jitable
def expand(system: Block, moments: Moments, terms: Table, exact: int) -> None:
    """Half the Hessian's lower triangle in the first parameters, over half the gradient."""
    left, errors, whole, effect, turn, motion, slopes, shares = moments
    places, weights = terms
    size = system.columns
    for a in range(size + 1):
        for b in range(min(a + 1, size)):
            system[a, b] = 0.0
    for i in range(len(weights)):
        a, u, v = places[i, 0], places[i, 1], places[i, 2]
        if a >= size:
            break
        system[size, a] -= weights[i] * slopes[u, v]
        for j in range(len(weights)):
            b, s, t = places[j, 0], places[j, 1], places[j, 2]
            if b > a:
                break
            total = left[u, s] * effect[v, t]
            if exact:
                one, other = slopes[u, t], slopes[s, v]
                total += whole[u, s] * motion[v, t] - errors[u, s] * turn[v, t]
                total += (shares[u, t] - one) * other + shares[s, v] * one
            system[a, b] += (weights[i] * weights[j]) * total


@register_jitable
def settle(point: Block, normals: Block, conditions: Table, size: int) -> Lanes:
    """Take the shortest steps back to the conditions; returns 0 where that worked, and else NaN.

    Leaves in `normals` an orthonormal basis of their slopes in the first `size` parameters, and
    after the gaps the combination of the conditions that each row is.
    """
    places, weights = conditions
    d, count = point.columns - 1, normals.rows
    length, last = spread(0.0), False
    for turn in range(_SETTLING_STEPS + 1 if count else 0):
        set_diagonal(normals[:, : d + 1], 0.0)
        set_diagonal(normals[:, d + 1 :], 1.0)
        for t in range(len(weights)):
            c, a, b = places[t, 0], places[t, 1], places[t, 2]
            normals[c, a] += weights[t] * point[0, b]
            normals[c, b] += weights[t] * point[0, a]
        for c in range(count):
            gap = whole = spread(0.0)
            for a in range(d):
                gap += normals[c, a] * point[0, a]
                whole += normals[c, a] * normals[c, a]
            normals[c, d] = 0.5 * (gap + normals[c, d])
            for j in range(c + 1):
                product = spread(0.0)
                for a in range(size if last else d):
                    product += normals[c, a] * normals[j, a]
                if j == c:
                    product = where(product > _DEPENDENT**2 * whole, 1.0 / sqrt(product), 0.0)
                for a in range(normals.columns):
                    change = product * normals[j, a]
                    normals[c, a] = change if j == c else normals[c, a] - change
        if last:
            break
        length = spread(0.0)
        for c in range(count):
            length += normals[c, d] * normals[c, d]
        length = sqrt(length)
        for c in range(count):
            amount = normals[c, d] / larger(length, 1.0)
            for a in range(d):
                point[0, a] -= amount * normals[c, a]
        last = turn == _SETTLING_STEPS - 1 or not some(length > _SETTLED)
    return where(length <= _SETTLED, 0.0, sqrt(-length))


@register_jitable
def keep_to(
    system: Block, pulls: Block, normals: Block, conditions: Table, exact: int, scratch: Block
) -> None:
    """Turn the `system` into the Lagrangian's, projected on the steps that keep the conditions.

    Each row of `pulls` becomes the half gradient whose Newton step closes a unit gap.
    """
    places, weights = conditions
    size, count = system.columns, normals.rows
    along, scratch = carve(scratch, 1, count)
    multipliers, scratch = carve(scratch, 1, count)
    multiply(along, system[size:, :], normals[:, :size].T)
    multiply(multipliers, along, normals[:, normals.columns - count :])
    for t in range(len(weights) if exact else 0):
        a, b = places[t, 1], places[t, 2]
        if a < size:
            system[a, b] -= (2.0 if a == b else 1.0) * weights[t] * multipliers[0, places[t, 0]]
    stiffness = spread(0.0)
    for a in range(size):
        stiffness = larger(stiffness, _STIFFNESS * system[a, a])
    for c in range(count):
        own = spread(0.0)
        for a in range(size):
            total = system[a, a] * normals[c, a]
            for b in range(a):
                total += system[a, b] * normals[c, b]
                pulls[c, b] += system[a, b] * normals[c, a]
            pulls[c, a] = total
        for a in range(size):
            own += pulls[c, a] * normals[c, a]
        for a in range(size):
            system[size, a] -= along[0, c] * normals[c, a]
            pull = (stiffness + own) * normals[c, a] - pulls[c, a]
            for b in range(a + 1):
                system[a, b] += pull * normals[c, b] - normals[c, a] * pulls[c, b]
        for a in range(size):
            pulls[c, a] = (stiffness + own) * normals[c, a] - pulls[c, a]


@register_jitable
def factorise(system: Block) -> Lanes:
    """Overwrite the lower triangle with its Cholesky factor, and count the bad pivots.

    The diagonal is inverted. A parameter without positive curvature, given the earlier ones, gets
    a zero there, and so is held still.
    """
    size, bad = system.columns, spread(0.0)
    for j in range(size):
        pivot = system[j, j]
        for m in range(j):
            pivot -= system[j, m] * system[j, m]
        positive = pivot > _FLAT * abs(system[j, j])
        system[j, j] = scale = where(positive, 1.0 / sqrt(pivot), 0.0)
        bad += where(positive, 0.0, 1.0)
        # Two rows at a time share the loads of row j.
        for i in range(size - 1, j, -2):
            other = max(i - 1, j + 1)
            first, second = system[i, j], system[other, j]
            for m in range(j):
                first -= system[i, m] * system[j, m]
                second -= system[other, m] * system[j, m]
            system[i, j], system[other, j] = first * scale, second * scale
    return bad


@register_jitable
def solve(step: Block, factor: Block) -> Lanes:
    """Turn the half gradient in `step` into Newton's step, and return its gain."""
    gain = spread(0.0)
    for j in range(factor.columns):
        total = step[0, j]
        for m in range(j):
            total -= factor[j, m] * step[0, m]
        step[0, j] = total = total * factor[j, j]
        gain += 2.0 * total * total
    for j in range(factor.columns - 1, -1, -1):
        step[0, j] = total = -step[0, j] * factor[j, j]
        for m in range(j):
            step[0, m] += factor[j, m] * total
    return gain


@register_jitable
def bend(
    out: Block, step: Block, pulls: Block, normals: Block, conditions: Table, scratch: Block
) -> None:
    """The half gradient whose Newton step makes up for the second-order gaps that `step` opens."""
    places, weights = conditions
    d, count = out.columns, normals.rows
    gaps, scratch = carve(scratch, 2, count)
    set_diagonal(gaps, 0.0)
    for t in range(len(weights)):
        if places[t, 1] < d:
            product = step[0, places[t, 1]] * step[0, places[t, 2]]
            gaps[0, places[t, 0]] += weights[t] * product
    multiply(gaps[1:, :], gaps, normals[:, d + 1 :].T)
    multiply(out, gaps[1:, :], pulls)
