"""The profile and its derivatives on lanes; `_estimation.derivatives` is the same in NumPy."""

from numba.extending import register_jitable

from cointvar._estimation.kernels.algebra import (
    back_substitute,
    cholesky,
    copy,
    gram,
    multiply,
    set_diagonal,
    subtract_gram,
    triangularise,
)
from cointvar._estimation.kernels.blocks import Block, carve
from cointvar._estimation.kernels.lanes import Lanes, larger, log, sqrt
from cointvar._estimation.kernels.spectrum import decompose
from cointvar._linalg.arrays import Integers

# The precision of w, then (g : y) regressed on w, then the residuals' cross products.
Regression = tuple[Block, Block, Block]


@register_jitable
def evaluate(
    gradient: Block,
    hessian: Block,
    profile: tuple[Block, Block, Block, Block],
    frame: Block,
    ranks: tuple[int, int, int],
    pairs: Integers,
    scratch: Block,
) -> Lanes:
    """f at `frame` = (tau : directions); fills in the gradient and the Hessian's upper triangle.

    The rest of the Hessian is undefined. The tied columns of tau and their directions must be
    orthonormal.
    """
    y1, y2, link, a0 = profile
    r, tied, width = ranks
    q, p, d = y2.rows, y2.columns, hessian.rows
    n = frame.columns - width
    first, scratch = _carve_regression(scratch, width, n + p)
    second, scratch = _carve_regression(scratch, tied, q - tied + p)
    columns, rest = carve(scratch, y1.rows, frame.columns + p)
    multiply(columns[:, : frame.columns], link, frame)
    copy(columns[:, frame.columns :], y1)
    _regress(first, columns, rest)
    _project(second, frame[:q, :tied], frame[:q, width : width + q - tied], y2)

    v, scratch = carve(scratch, p, p)
    nu, scratch = carve(scratch, p, p)
    value = _roots(nu, v, a0, first[2][n:, n:], second[2][q - tied :, q - tied :], r, scratch)

    # With these lengths v'Bv = I on the small roots, and v'Av = I on the large ones.
    for i in range(r):
        scale = 1.0 / sqrt(nu[i, i])
        for k in range(p):
            v[k, i] *= scale
    count = (q - tied) * tied
    # Transposed, so that the sums in `subtract_gram` run through neighbouring memory.
    couplings, scratch = carve(scratch, d, 2 * r * (p - r))
    da, db = couplings[:, : r * (p - r)].T, couplings[:count, r * (p - r) :].T
    set_diagonal(couplings[count:, :], 0.0)
    set_diagonal(gradient, 0.0)
    set_diagonal(hessian, 0.0)
    _add_side(gradient, hessian, da, first, v, r, (r, p), pairs, scratch)
    _add_side(gradient, hessian, db, second, v, r, (0, r), pairs, scratch)
    _weigh_turning(da, db, nu, r)
    subtract_gram(hessian, couplings.T)
    return value


@register_jitable
def _carve_regression(scratch: Block, m: int, others: int) -> tuple[Regression, Block]:
    precision, scratch = carve(scratch, m, m)
    on_w, scratch = carve(scratch, m, others)
    left, scratch = carve(scratch, others, others)
    return (precision, on_w, left), scratch


@register_jitable
def _regress(out: Regression, columns: Block, scratch: Block) -> None:
    precision, on_w, left = out
    m = precision.rows
    triangularise(columns, m)
    copy(on_w, columns[:, m:])
    back_substitute(on_w, columns)
    inverse, scratch = carve(scratch, m, m)
    set_diagonal(inverse, 1.0)
    back_substitute(inverse, columns)
    gram(precision, inverse.T)
    gram(left, columns[m:, m:])


@register_jitable
def _project(out: Regression, w: Block, g: Block, y: Block) -> None:
    """`_regress` where (w : g) is an orthogonal matrix; the products y'g are left out."""
    precision, on_w, left = out
    n = g.columns
    set_diagonal(precision, 1.0)
    set_diagonal(on_w[:, :n], 0.0)
    multiply(on_w[:, n:], w.T, y)
    set_diagonal(left[:n, :n], 1.0)
    multiply(left[:n, n:], g.T, y)
    gram(left[n:, n:], left[:n, n:])


@register_jitable
def _roots(nu: Block, v: Block, a0: Block, a1: Block, b1: Block, r: int, scratch: Block) -> Lanes:
    """Solve (I + b1) v = nu (a0 + a1) v, with the roots on the diagonal of `nu`; returns f."""
    p = v.rows
    a, scratch = carve(scratch, p, p)
    b, scratch = carve(scratch, p, p)
    set_diagonal(b, 1.0)
    for i in range(p):
        for j in range(i, p):
            a[i, j] = a0[i, j] + a1[i, j]
            b[i, j] += b1[i, j]
    cholesky(a)
    ratio = cholesky(b)
    set_diagonal(v, 1.0)
    back_substitute(v, a)
    multiply(a, b, v)
    gram(nu, a)
    decompose(nu, v)
    for j in range(r, p):
        ratio /= nu[j, j]
    return log(ratio)


@register_jitable
def _add_side(
    gradient: Block,
    hessian: Block,
    coupling: Block,
    fit: Regression,
    v: Block,
    r: int,
    used: tuple[int, int],
    pairs: Integers,
    scratch: Block,
) -> None:
    """Add the derivatives of log|v'Mv| over the `used` columns of v, and fill in `coupling`."""
    precision, on_w, left = fit
    p, m = v.rows, precision.rows
    n = left.rows - p
    # Rows for the directions, then rows for the columns of tau.
    turned, scratch = carve(scratch, n + m, p)
    multiply(turned[:n, :], left[:n, n:], v)
    multiply(turned[n:, :], on_w[:, n:], v)
    cross, scratch = carve(scratch, n + m, n + m)
    gram(cross, turned[:, used[0] : used[1]].T)
    for a in range(coupling.columns):
        g, c = pairs[0, a], pairs[1, a]
        gradient[0, a] -= 2.0 * cross[g, n + c]
        for b in range(a, coupling.columns):
            h, e = pairs[0, b], pairs[1, b]
            cc, one, other = cross[n + c, n + e], cross[g, n + e], cross[h, n + c]
            total = left[g, h] * cc - cross[g, h] * (precision[c, e] + cc)
            hessian[a, b] += 2.0 * (total + (on_w[c, h] - other) * one + on_w[e, g] * other)
        for i in range(r):
            for j in range(r, p):
                value = turned[g, i] * turned[n + c, j] + turned[n + c, i] * turned[g, j]
                coupling[i * (p - r) + j - r, a] = value


@register_jitable
def _weigh_turning(da: Block, db: Block, nu: Block, r: int) -> None:
    """Make da'da + db'db the effect of the small and the large roots' vectors turning together."""
    p = nu.rows
    for j in range(r, p):
        inverse = 1.0 / nu[j, j]
        root = sqrt(2.0 * inverse)
        for i in range(r):
            k = i * (p - r) + j - r
            weight = sqrt(2.0 * nu[i, i] / larger(1.0 - nu[i, i] * inverse, 1e-14))
            for a in range(da.columns):
                if a < db.columns:
                    da[k, a] -= db[k, a] * inverse
                    db[k, a] *= root
                da[k, a] *= weight
