"""Wald tests of linear restrictions, from the covariance behind the standard errors."""

import numpy as np

from cointvar._errors import CointvarError
from cointvar._fitting import description
from cointvar._fitting.standard_errors import spread_of
from cointvar._inference.chi_squared import chi_squared, standing_of, wald
from cointvar._inference.results import HypothesisTest
from cointvar._linalg.arrays import Array, Flags
from cointvar._linalg.subspaces import flat, scaled_complement
from cointvar._restrictions import language, statements
from cointvar._restrictions.elimination import eliminate
from cointvar._restrictions.fitted import Fitted
from cointvar._restrictions.statements import Matrix, Symbols

_TESTABLE = ("beta", "alpha", "beta1", "alpha1", "alpha2", "tau_perp", "delta", "zeta")
_MIXED_RATES = (
    "These entries converge at different rates, and a joint Wald test of them can reject too often "
    "even in long samples."
)
_SHORT_SAMPLES = (
    "Wald tests reject true hypotheses too often, above all in samples of up to a few hundred "
    "observations."
)
_REMEDY = " For a more reliable test, fit with restrict= and use bootstrap_lr_test"
_WILD = {False: "(), with resample='wild' if the variances change.", True: "(resample='wild')."}
_ROBUST = {
    1: "with a sandwich covariance (Boswijk, Cavaliere, Rahbek and Taylor 2016)",
    2: "with a sandwich covariance; conjectured, as no proof covers the I(2) model",
}
_ORIGINS = (
    "The trend's row of delta is the relation's constant, and delta is orthogonal to tau. So this "
    "test can depend on the origins of the series, such as the base year of a logged index."
)
_ROUNDS = 4


def wald_test(fitted: Fitted, text: str, robust: bool = False) -> HypothesisTest:
    """Test the restrictions in `text` at the fit's estimates."""
    names = [name for name in _TESTABLE if name in fitted.matrices]
    symbols = _symbols(fitted, names)
    # psi follows the others, and cannot be named.
    stored = names + ["psi"] * (symbols.delta is not None)
    parsed = language.parse(text, symbols) if isinstance(text, str) else []
    if not parsed:
        raise CointvarError("A Wald test needs restrictions as text, such as 'beta[y, 1] = -1'.")
    spread = _robust_spread(fitted) if robust else spread_of(fitted, "auto")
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
        return gaps[moving], weights[moving]

    gaps, weights = [reduced(count + 1) for count in range(len(parsed))][-1]
    used = np.asarray(statements.equations(parsed, symbols.size)[:, :-1].any(axis=0))
    kinds = {name for name in names if used[symbols.matrices[name].index].any()}
    mixed = kinds & {"tau_perp", "beta1"} if len(gaps) > 1 and fitted.layout.s else set()
    if "tau_perp" in mixed and not fitted.hypothesis.loaded:
        responses = _at_null_loadings(symbols, values, constant, responses, weights, gaps)
        mixed.remove("tau_perp")
    statistic, df = wald(gaps, responses @ weights.T)
    notes = [(_MIXED_RATES if mixed else _SHORT_SAMPLES) + _REMEDY + _WILD[bool(robust)]]
    notes += [_ORIGINS] * ("delta" in kinds and fitted.layout.constant_row is not None)
    return chi_squared(
        "Wald test, robust to changing variances" if robust else "Wald test",
        "; ".join(statements.echo(parsed, symbols)),
        statistic,
        df,
        _ROBUST[fitted.layout.order] if robust else standing_of(fitted.layout, kinds),
        description.details(fitted.spec),
        notes * bool(df),
    )


def _robust_spread(fitted: Fitted) -> dict[str, Array]:
    """Return each matrix's responses to the dates' scores, which give the sandwich covariance.

    The residuals are divided by one less their leverage (HC3 of MacKinnon and White 1985).
    """
    estimates, spread = fitted.estimates, spread_of(fitted, "auto", small_sample=False)
    design, k = estimates.design, len(estimates.design.z3)
    short_run, long_run = np.hsplit(design.observed[:, : -design.spec.p], [k])
    basis = np.linalg.qr(np.hstack([short_run, long_run @ fitted.layout.relations(fitted.x)])).Q
    corrected = long_run - basis[:, :k] @ (basis[:, :k].T @ long_run)
    # A dummy's date has a leverage of one, and no score.
    room = np.maximum(1 - (basis**2).sum(axis=1), 1e-6)
    errors = np.linalg.solve(estimates.omega, estimates.residuals.T).T / room[:, None]
    scores = flat(errors[:, :, None] * corrected[:, None, :]) @ flat(spread["coefficients"]).T
    root = np.linalg.qr(scores, mode="r")
    return {name: np.tensordot(root, moves, 1) for name, moves in spread.items()}


def _at_null_loadings(
    symbols: Symbols, values: Array, constant: Flags, responses: Array, weights: Array, gaps: Array
) -> Array:
    """Return the `responses`, with those of tau_perp evaluated at its value under the null.

    The error in tau_perp is exactly linear in that of tau, with the true tau_perp as the weights.
    Its estimate will not do in their place: beta' tau_perp converges at the rate T**2, and so does
    the product of the errors in beta and in tau_perp.
    """
    loadings = symbols.matrices["tau_perp"].index
    tau, moved = symbols.matrices["tau"].index[: len(loadings)], responses
    for _ in range(_ROUNDS):
        # The least change in the estimates, in standard errors, that satisfies the hypothesis.
        moves = moved @ weights.T
        lengths = np.linalg.norm(moves, axis=0)
        change = -np.linalg.lstsq((moves / lengths).T, gaps / lengths, rcond=1e-8)[0] @ moved
        moved = responses.copy()
        for vector in loadings.T:
            free = vector[~constant[vector]]
            pull = change[vector] @ responses[:, tau]
            block = values[tau[~constant[vector]]]
            sizes = np.linalg.norm(responses[:, free], axis=0)
            rows = np.linalg.norm(block.T * sizes, axis=1, keepdims=True) + np.finfo(float).tiny
            moved[:, free] -= np.linalg.lstsq(block.T * sizes / rows, pull.T / rows)[0].T * sizes
    return moved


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
