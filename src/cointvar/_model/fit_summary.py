"""The summary of a fit: its relations, its matrices with standard errors, and its notes."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from cointvar._display import document as blocks
from cointvar._display.document import (
    Block,
    Document,
    Equations,
    Facts,
    Paragraph,
    Table,
    fixed,
)
from cointvar._errors import listing
from cointvar._fitting import description, leftover_roots, standard_errors
from cointvar._fitting.coefficients import MATRICES, Coefficients, Matrices
from cointvar._fitting.identification import Identification
from cointvar._fitting.translation import Translation
from cointvar._hypotheses import comparison
from cointvar._model.full_summary import all_coefficients
from cointvar._restrictions import loadings

_CAPTIONS = {
    "beta": "The relations' levels, beta",
    "alpha": "Adjustment to each relation, alpha",
    "tau_perp": "Loadings of the I(2) trends, tau_perp",
    "alpha2": "Weights of the shocks in the I(2) trends, alpha2",
}
_ON_ERRORS = (
    "The standard errors are asymptotic, and can be far too small in samples of the usual size. "
    "conf_int() gives bootstrap intervals for alpha and the other coefficients of the equations. "
    "To test a value in a vector such as beta, impose it with restrict= and use "
    "bootstrap_lr_test(). On the command line, add --intervals or --restrict to --bootstrap. Use "
    "wild resampling if the variances change."
)


def notes(fit: Coefficients) -> tuple[str, ...]:
    """Collect the cautions about a fit's data, convergence, roots and identification."""
    fitted = fit._solved.fitted
    found = list(fitted.estimates.design.spec.notes)
    if fit.convergence.path and not fit.convergence.converged:
        found.append(
            "The algorithm did not converge, so these are not the maximum-likelihood estimates. "
            "Use method='auto', or raise max_iterations in cv.Algorithm."
        )
    elif not fit.convergence.converged:
        found.append(
            "The search did not converge, so these may not be the maximum-likelihood estimates. "
            "Try another seed, or other ranks."
        )
    if root := fitted.estimates.explosive_root:
        found.append(
            f"The fitted model is explosive: it has a root of modulus {root:.4f}. "
            "Check the ranks, the lags and the deterministic terms."
        )
    if fit.s is None:
        found += leftover_roots.advice(fitted.estimates)
    if fitted.hypothesis:
        found += comparison.meeting(fitted)
        table = Identification(fitted).table
        if vague := [
            f"{row.matrix}[:, {row.vector}]" for row in table[~table.at_estimate].itertuples()
        ]:
            found.append(
                f"The restrictions do not identify {listing(vague)}. Entries without a standard "
                "error there are one choice among many that fit equally well."
            )
    return tuple(found)


def document(fit: Coefficients, full: bool = False) -> Document:
    """Build a fit's summary from its header, restrictions, estimates and notes."""
    design, found = fit._estimates.design, fit.convergence
    facts = description.facts(design.spec)
    ranks = f"{description.ranks(fit.r, fit.s)}: {description.meaning(design.spec, fit.r, fit.s)}"
    estimator = description.estimator(fit.method)
    facts += [("Ranks", ranks), ("Estimator", estimator), ("Log-likelihood", fixed(fit.llf, 3))]
    if found.path:
        facts += [("Run", description.run_words(found.converged, found.iterations, found.starts))]
    elif found.iterations:
        gaps = (fit.llf - other for other in found.other_maxima)
        facts += [("Search", description.search_words(found.starts, found.agreeing_starts, gaps))]
    shown = ("tau_perp", "alpha2") if full else tuple(_CAPTIONS)
    body = [Facts(facts), *restrictions(fit), *relations(fit), *matrices(fit, shown)]
    body += [*(all_coefficients(fit) if full else ()), _roots(fit)]
    inferred = full or (fit.r and standard_errors.is_quick(fit._solved.fitted))
    cautions = [*notes(fit), *[_ON_ERRORS] * bool(inferred)]
    return Document(f"I({design.order}) model", [*body, *blocks.notes(cautions)])


def restrictions(fit: Coefficients) -> Iterator[Block]:
    """Yield the summary's blocks for the restrictions and their test, if there are any."""
    if not fit.restrictions:
        return
    yield Equations("Restrictions imposed", [line.split(" ") for line in fit.restrictions])
    fitted = fit._solved.fitted
    yield from map(Paragraph, comparison.verdict(fit._solved))
    if fitted.hypothesis.loaded:
        yield from Translation(fitted.spec, loadings.translate(fitted))._blocks()


def relations(fit: Coefficients) -> Iterator[Equations]:
    """Yield the stationary relations and the I(1) combinations, written as equations."""
    if fit.r and fit.s is None:
        yield _numbered(
            "Stationary relations, beta'X", [levels(fit, fit.beta[j]) for j in fit.beta]
        )
    elif fit.r:
        sums = [
            levels(fit, fit.beta[j]) + _differences(fit, fit._matrix("delta")[j]) for j in fit.beta
        ]
        yield _numbered("Stationary relations, beta'X + delta'dX", sums)
    if fit.s:
        yield _numbered(
            "Combinations that are I(1), beta1'X",
            [list(v.items()) for _, v in fit._matrix("beta1").items()],
        )


def matrices(fit: Coefficients, names: Sequence[str] = tuple(_CAPTIONS)) -> Iterator[Table]:
    """Tabulate the named matrices that the fit has, with standard errors if those are quick."""
    fitted = fit._solved.fitted
    errors = fixed_ = Matrices({})
    if standard_errors.is_quick(fitted):
        errors, fixed_ = (
            standard_errors.standard_errors(fitted, "auto"),
            standard_errors.fixed(fitted),
        )
    for name in names:
        caption = _CAPTIONS[name]
        if name in MATRICES[fitted.layout.order] and (frame := fit._matrix(name)).size:
            yield (
                blocks.matrix_with_errors(caption, frame, errors[name], fixed_[name])
                if errors
                else blocks.matrix(caption, frame)
            )


def levels(fit: Coefficients, vector: pd.Series) -> list[tuple[str, float]]:
    """Return a relation's terms in levels, with an empty name for the constant."""
    constant = fit._estimates.design.spec.deterministic == "restricted_constant"
    return [("" if constant and name == "const" else name, x) for name, x in vector.items()]


def _differences(fit: Coefficients, delta: pd.Series) -> list[tuple[str, float]]:
    terms = [(f"d({name})", x) for name, x in delta.items()]
    if fit._estimates.design.spec.deterministic in ("constant", "restricted_trend"):
        terms.append(("", terms.pop(delta.index.get_loc("trend"))[1]))
    return terms


def _numbered(caption: str, sums: Sequence[Sequence[tuple[str, float]]]) -> Equations:
    lines = [[f"({i})", *description.weighted_sum(terms)] for i, terms in enumerate(sums, 1)]
    return Equations(caption, lines)


def _roots(fit: Coefficients) -> Block:
    imposed = fit._estimates.unit_roots
    others = np.abs(np.delete(fit.roots, np.flatnonzero(fit.roots == 1)[:imposed]))[:4]
    rest = f"; the largest others have moduli {', '.join(f'{x:.3f}' for x in others)}"
    return Paragraph(f"Roots: the ranks put {imposed} at one{rest if len(others) else ''}.")
