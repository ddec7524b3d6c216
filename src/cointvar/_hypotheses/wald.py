"""Wald tests of linear restrictions, from the covariance behind the standard errors."""

import numpy as np

from cointvar._errors import CointvarError
from cointvar._fitting import description
from cointvar._fitting.standard_errors import spread_of
from cointvar._inference.chi_squared import chi_squared, standing_of, wald
from cointvar._inference.results import HypothesisTest
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import flat, scaled_complement
from cointvar._restrictions import language, statements
from cointvar._restrictions.elimination import eliminate
from cointvar._restrictions.fitted import Fitted
from cointvar._restrictions.statements import Matrix, Symbols

_TESTABLE = ("beta", "alpha", "beta1", "alpha1", "alpha2", "tau_perp", "delta", "zeta")
_ON_LOADINGS = (
    "These entries converge at different rates, and a joint Wald test of them can reject too often "
    "even in long samples. Prefer the likelihood-ratio test: fit with restrict=."
)


def wald_test(fitted: Fitted, text: str) -> HypothesisTest:
    """Test the restrictions in `text` at the fit's estimates."""
    names = [name for name in _TESTABLE if name in fitted.matrices]
    symbols = _symbols(fitted, names)
    # psi follows the others, and cannot be named.
    stored = names + ["psi"] * (symbols.delta is not None)
    parsed = language.parse(text, symbols) if isinstance(text, str) else []
    if not parsed:
        raise CointvarError("A Wald test needs restrictions as text, such as 'beta[y, 1] = -1'.")
    spread = spread_of(fitted, "auto")
    values = np.concatenate([fitted.matrices[name].ravel() for name in stored])
    known = np.concatenate([fitted.status[name].at_estimate.ravel() for name in stored])
    constant = np.concatenate([fitted.status[name].fixed.ravel() for name in stored])
    responses = np.hstack([flat(spread[name]) for name in stored]) * ~constant

    def reduced(count: int) -> tuple[Array, Array]:
        rows = statements.equations(parsed[:count], symbols.size)
        rows = eliminate(rows, [np.arange(symbols.size)], np.ones(symbols.size))[0]
        rows = _with_free_part_of_delta(rows, symbols, fitted)
        weights, targets = rows[:, :-1], rows[:, -1]
        gaps, moves = weights @ values - targets, responses @ weights.T
        reach = np.abs(weights) @ np.linalg.norm(responses, axis=0)
        moving = np.asarray(np.linalg.norm(moves, axis=0) > 1e-6 * reach)
        if weights[:, ~known].any():
            parsed[count - 1].refuse(
                "This fit does not identify such an entry. Restrict it further."
            )
        rounding = 1e-9 * (np.abs(weights) @ np.abs(values) + np.abs(targets))
        if ((np.abs(gaps) > rounding) & ~moving).any():
            parsed[count - 1].refuse(
                "This contradicts the fit's own restrictions or normalisation, or a line before "
                "it. Test it by fitting with restrict= instead."
            )
        return gaps[moving], moves[:, moving]

    gaps, moves = [reduced(count + 1) for count in range(len(parsed))][-1]
    statistic, df = wald(gaps, moves)
    used = np.asarray(statements.equations(parsed, symbols.size)[:, :-1].any(axis=0))
    kinds = {name for name in names if used[symbols.matrices[name].index].any()}
    return chi_squared(
        "Wald test",
        "; ".join(statements.echo(parsed, symbols)),
        statistic,
        df,
        standing_of(fitted.layout, kinds),
        description.details(fitted.spec),
        [_ON_LOADINGS] * bool(df > 1 and fitted.layout.s and kinds & {"tau_perp", "beta1"}),
    )


def _with_free_part_of_delta(rows: Array, symbols: Symbols, fitted: Fitted) -> Array:
    """Add columns for psi to `rows`, and restate a zero vector of delta as psi lying in tau.

    delta is orthogonal to tau, so its equations across tau imply the others. At an estimate that
    is not zero the others still move with tau, and would count as restrictions of their own.
    """
    if symbols.delta is None:
        return rows
    present = fitted.layout.z1_rows
    tau = fitted.x[fitted.layout.tau[present]]
    across = scaled_complement(tau, fitted.units.differences).T
    rows = np.insert(rows, [symbols.size] * symbols.delta.size, 0.0, axis=1)
    psi = symbols.delta - symbols.delta.min(initial=symbols.size) + symbols.size
    for entries, own in zip(symbols.delta[present].T, psi[present].T, strict=True):
        zeros = ((rows != 0).sum(axis=1) == 1) & rows[:, entries].any(axis=1)
        if zeros.sum() == len(entries):
            free = np.zeros((len(across), rows.shape[1]))
            free[:, own] = across
            rows = np.vstack([rows[~zeros], free])
    return rows


def _symbols(fitted: Fitted, names: list[str]) -> Symbols:
    matrices, size, rows = {}, 0, fitted.layout.rows
    for name in names:
        value = fitted.matrices[name]
        matrices[name] = Matrix(
            rows[: len(value)], size + np.arange(value.size).reshape(value.shape)
        )
        size += value.size

    def joined(*names: str) -> Matrix:
        parts = [matrices[name] for name in names if name in matrices]
        return Matrix(parts[0].rows, np.hstack([part.index for part in parts]))

    if fitted.layout.order == 1:
        return Symbols(matrices, matrices["alpha"], None, size)
    matrices["tau"] = joined("beta", "beta1")
    return Symbols(matrices, joined("alpha", "zeta"), matrices["delta"].index, size)
