"""Boswijk and Paruolo's (2017) form of an I(2) fit, and its standard errors (section 5.3).

::

    z0 = alpha (rho' tau' z2 + psi' z1) + lambda tau' z1 + e      (16, 21)
    c' tau = I,   c' psi = 0,   d' rho = I                        (22, 23)
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cointvar._errors import CointvarError, counted, listing, suggestion
from cointvar._linalg.arrays import Array
from cointvar._restrictions.fitted import Fitted
from cointvar._restrictions.matrices import finite_array
from cointvar._switching.representations import Model, identified_complement

# The step of a central difference, in standard errors; and the share that is only its rounding.
_STEP, _STILL = 1e-4, 1e-6
# A normalisation fails if the normalised vectors are this much longer than orthonormal ones.
_SINGULAR = 1e8


class Normalised(NamedTuple):
    """The parameters, with psi = c_perp delta' and the loadings for which c_perp' tau_perp = I."""

    alpha: Array
    rho: Array
    tau: Array
    psi: Array
    delta: Array
    lambda_: Array
    tau_perp: Array
    c: Array
    c_perp: Array
    d: Array

    def coefficients(self) -> tuple[Array, Array]:
        """Return the matrices Pi and Gamma that the form implies."""
        gamma = -self.alpha @ self.psi.T - self.lambda_ @ self.tau.T
        return self.alpha @ self.rho.T @ self.tau.T, gamma


def normalised(model: Model, names: Sequence[str], c: object, d: object) -> Normalised:
    """Normalise `model` by the user's `c` and `d`: names of variables, matrices or None."""
    (p, r), (q, m) = model.alpha.shape, model.tau.shape
    sizes = model.sizes[:p]
    on = _matrix("c", c, names, model.tau[:p] * sizes[:, None], sizes)
    # A column of c that picks one variable gives its name to that vector of tau.
    picks = [names[int(np.abs(column).argmax())] for column in on.T]
    known = picks if np.count_nonzero(on) == m else []
    lengths = np.linalg.norm(
        model.sizes[:, None] * model.tau @ np.linalg.inv(on.T @ model.tau[:p]), axis=0
    )
    within = _matrix("d", d, known, lengths[:, None] * (on.T @ model.tau[:p, :r]), lengths)
    on = np.eye(q, p) @ on
    return _at(model, on, identified_complement(on, 1 / model.sizes)[0], within)


def standard_errors(fitted: Fitted, model: Model, form: Normalised) -> dict[str, Array]:
    """Invert the information under the fit's restrictions. A fixed entry gets NaN.

    The form does not depend on the basis of the fit's own matrices, so they need not be identified.
    """
    spread = fitted.spread(block=False)
    moves = spread["alpha"], np.concatenate([spread["beta"], spread["beta1"]], axis=2)
    names = Normalised._fields[:7]
    squares = {name: np.zeros_like(getattr(form, name)) for name in names}
    for move in zip(*moves, spread["delta"], spread["zeta"], strict=True):
        ahead, behind = (_at(_moved(model, move, h), *form[-3:]) for h in (_STEP, -_STEP))
        for name, total in squares.items():
            total += ((getattr(ahead, name) - getattr(behind, name)) / (2 * _STEP)) ** 2
    errors = {}
    for name, scale in _scales(model, form).items():
        error = np.sqrt(squares[name])
        size = (np.maximum(np.abs(getattr(form, name)), error) * scale).max(initial=0)
        errors[name] = np.where(error * scale > _STILL * size, error, np.nan)
    # These rows of psi multiply no regressor.
    errors["psi"][fitted.layout.undifferenced] = np.nan
    errors["delta"][:, form.c_perp[fitted.layout.undifferenced].any(axis=0)] = np.nan
    return errors


def _moved(model: Model, move: Sequence[Array], step: float) -> Model:
    names = ("alpha", "tau", "d", "zeta")
    return model._replace(
        **{name: getattr(model, name) + step * dx for name, dx in zip(names, move, strict=True)}
    )


def _at(model: Model, c: Array, c_perp: Array, d: Array) -> Normalised:
    (p, r), m = model.alpha.shape, model.tau.shape[1]
    turn = c.T @ model.tau
    tau, scale = np.linalg.solve(turn.T, model.tau.T).T, d.T @ turn[:, :r]
    rho, psi = (np.linalg.solve(scale.T, x.T).T for x in (turn[:, :r], model.d))
    alpha, along = model.alpha @ scale.T, c.T @ psi
    psi = psi - tau @ along
    bar = np.linalg.solve(c_perp.T @ c_perp, c_perp.T).T
    tau_perp = (bar - c @ (tau.T @ bar))[:p, : p - m]
    lambda_ = model.zeta @ turn.T + alpha @ along.T
    return Normalised(alpha, rho, tau, psi, psi.T @ bar, lambda_, tau_perp, c, c_perp, d)


def tidied(model: Model, form: Normalised) -> Normalised:
    """Set to zero the entries that are only rounding error."""
    exact = {}
    for name, scale in _scales(model, form).items():
        value = getattr(form, name)
        size = np.abs(value) * scale
        exact[name] = np.where(size > 1e-12 * size.max(initial=0), value, 0.0)
    return form._replace(**exact)


def _scales(model: Model, form: Normalised) -> dict[str, Array]:
    """The factors that free each matrix's entries of the units of the variables."""
    rows, shocks = model.sizes[:, None], model.shocks[:, None]
    tau = np.linalg.norm(rows * form.tau, axis=0)
    beta = np.linalg.norm(rows * form.tau @ form.rho, axis=0)
    loadings = np.linalg.norm(form.tau_perp / rows[: len(shocks)], axis=0)
    return {
        "alpha": beta / shocks,
        "rho": tau[:, None] / beta,
        "tau": rows / tau,
        "psi": rows / beta,
        "delta": np.linalg.norm(rows * form.c_perp, axis=0) / beta[:, None],
        "lambda_": tau / shocks,
        "tau_perp": 1 / (rows[: len(shocks)] * loadings),
    }


def _matrix(name: str, given: object, names: Sequence[str], vectors: Array, sizes: Array) -> Array:
    """Return the matrix that normalises `vectors`, which are multiplied by their rows' `sizes`."""
    (n, k), target = vectors.shape, "tau" if name == "c" else "rho"
    basis = np.linalg.qr(vectors).Q
    matrix: Array
    items = [given] if isinstance(given, str) else given
    if given is None:
        matrix = np.eye(n)[
            :, np.setdiff1d(np.arange(n), identified_complement(basis, np.ones(n))[1])
        ]
    elif isinstance(items, list | tuple) and all(isinstance(item, str) for item in items):
        for item in (item for item in items if item not in names):
            choices = f"Choose from {listing(names)}" if names else "Give a matrix"
            raise CointvarError(f"{name} cannot name {item!r}.{suggestion(item, names)} {choices}.")
        matrix = np.eye(n)[:, [names.index(item) for item in items]]
    else:
        matrix = finite_array(given, name)
        matrix = matrix[:, None] if matrix.ndim == 1 else matrix
    if matrix.shape != (n, k):
        raise CointvarError(
            f"{name} must name {counted(k, 'variable')}, one for each vector of {target}, or be a "
            f"matrix of shape {(n, k)}."
        )
    scaled = matrix / sizes[:, None]
    scaled /= np.maximum(np.linalg.norm(scaled, axis=0), 1e-300)
    if np.linalg.svdvals(scaled.T @ basis).min(initial=1.0) < 1 / _SINGULAR:
        raise CointvarError(
            f"{name}' {target} is singular, so {target} cannot be normalised in this way. Choose "
            f"other variables for {name}."
        )
    return matrix
