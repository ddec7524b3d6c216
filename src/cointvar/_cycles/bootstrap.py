"""The bootstrap of tests in an equilibrium form.

The samples come from the VAR that the form implies under the null, and the relations are estimated
again in each. It is their estimation that makes the chi-squared tests reject too often.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cointvar._cycles import forms, reestimation
from cointvar._cycles.equilibria import Equilibria
from cointvar._cycles.forms import FormRegression
from cointvar._design.compression import compress
from cointvar._display.document import probability
from cointvar._errors import CointvarError, counted
from cointvar._estimation.estimates import companion_roots
from cointvar._estimation.resampling import Source
from cointvar._fitting.solve import searches
from cointvar._inference.bootstrap import Resampling, draw_shocks_for, screen
from cointvar._inference.bootstrap_test import BootstrapTest, of_column
from cointvar._inference.engine import NUMPY_ENGINE, Engine, compiled_engine
from cointvar._inference.replications import Batch, Plan, Replications, collect
from cointvar._inference.results import HypothesisTest
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import triangular_factor

NONE = Resampling(0, "iid", 0, 1)
LIBERAL = (
    "The chi-squared p-values reject true hypotheses too often in short samples, because they "
    "treat the estimated relations as known. If a common cycle is weak, they can also reject too "
    "seldom. The bootstrap allows for both: ask for replications, as in "
    "fit.cofeatures(bootstrap=999), or run cointvar cofeatures with --bootstrap."
)
_BATCH, _BATCH_NUMBERS, _KEY = 128, 1e6, 7


class Null(NamedTuple):
    """A hypothesis to resample from.

    Attributes
    ----------
    label : str
        Its name in a note, such as "rank 2".
    coefficients : (p, m)
        The form's estimates under it.
    statistics : callable
        From the form's regression in n samples to their statistics, (n, `width`).
    key : int
        Sets its random numbers apart from those of other hypotheses.
    corrected : (p, m), optional
        The estimates less their bias. The samples come from these, unless they are explosive.
    """

    label: str
    coefficients: Array
    statistics: Callable[[FormRegression], Array]
    width: int = 1
    key: int = 0
    corrected: Array | None = None


class Drawn(NamedTuple):
    """The replications under one null, the cautions about them, and its explosive root if any."""

    replications: Replications
    notes: tuple[str, ...]
    root: float | None


def replicate(
    equilibria: Equilibria, form: str, nulls: Sequence[Null], resampling: Resampling
) -> list[Drawn]:
    """Resample from each of `nulls`, which are stated in this `form`."""
    sources = [_chosen(equilibria, form, null) for null in nulls]
    size = int(np.clip(_BATCH_NUMBERS / equilibria.design.observed.size, 1, _BATCH))
    plans = [
        Plan(
            partial(_batch, equilibria, form, own, null, resampling.resample),
            resampling.replications,
            size,
            [resampling.seed, _KEY, null.key],
        )
        for null, own in zip(nulls, sources, strict=True)
    ]
    engine = compiled_engine() if searches(equilibria.solved) else NUMPY_ENGINE
    found = collect(plans, engine, resampling.n_jobs)
    roots = [_explosive_root(equilibria, own) for own in sources]
    return [
        Drawn(draws, _notes(null.label, root, draws), root)
        for null, root, draws in zip(nulls, roots, found, strict=True)
    ]


def source(equilibria: Equilibria, form: str, coefficients: Array) -> Source:
    """The VAR in levels that a `form` with these `coefficients` implies, and its residuals.

    The form's errors are linear in X[t], ..., X[t-lags], so their weights are the errors of an
    artificial sample that has one row for each of those values.
    """
    design, observed = equilibria.design, equilibria.regression(form)
    lags, p = design.spec.lags, design.spec.p
    units = np.zeros((lags + 1, (lags + 1) * p, len(design.rows)))
    units[..., :p] = np.eye((lags + 1) * p).reshape(-1, lags + 1, p).swapaxes(0, 1)
    made = forms.regression(form, equilibria.relations, units, equilibria.series, ())
    weights = made.y - made.x @ coefficients[:, : len(made.regressors)].T
    back = np.linalg.inv(weights[:p])
    residuals = (observed.y - observed.x @ coefficients.T) @ back
    return Source(design, -(weights[p:] @ back).reshape(lags, p, p).mT, residuals)


def _chosen(equilibria: Equilibria, form: str, null: Null) -> Source:
    if null.corrected is not None:
        found = source(equilibria, form, null.corrected)
        if not _explosive_root(equilibria, found):
            return found
    return source(equilibria, form, null.coefficients)


def _explosive_root(equilibria: Equilibria, source: Source) -> float | None:
    unit_roots = equilibria.solved.fitted.estimates.unit_roots
    roots = companion_roots(source.var_coefs, source.residuals.T @ source.residuals, unit_roots)
    return root if (root := float(abs(roots[0]))) > 1.001 else None


def one_by_one(
    statistics: Callable[[FormRegression], Sequence[float]], width: int, samples: FormRegression
) -> Array:
    """Compute `width` `statistics` in each of the `samples`; NaN in one that has none."""
    values = np.full((len(samples.y), width), np.nan)
    for i in range(len(values)):
        with suppress(CointvarError, np.linalg.LinAlgError):
            values[i] = statistics(samples.take(i))
    return values


def _batch(
    equilibria: Equilibria,
    form: str,
    source: Source,
    null: Null,
    resample: str,
    engine: Engine,
    rng: np.random.Generator,
    n: int,
) -> Batch:
    design, values = source.design, np.full((n, null.width), np.nan)
    with np.errstate(over="ignore", invalid="ignore"):
        paths = source.paths(draw_shocks_for(design, source.residuals, resample, rng, n))
        factors = triangular_factor(design.matrix(paths))
    sound, exploded = screen(design, factors)
    if sound.any():
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            data = compress(design, factors[sound])
            relations, converged = reestimation.relations(equilibria, data, rng, engine)
            levels, free = forms.observed(design, paths[sound])
            found = null.statistics(
                forms.regression(form, relations, levels, equilibria.series, free)
            )
            values[sound] = np.where(converged[:, None], found, np.nan)
    return values, exploded


def _notes(label: str, root: float | None, draws: Replications) -> tuple[str, ...]:
    found = []
    if lost := draws.failed + draws.explosive:
        outcome = "The p-value rests on the others" if draws.usable else "It has no p-value"
        found.append(f"The bootstrap of {label} lost {counted(lost, 'replication')}. {outcome}.")
    if root:
        found.append(
            f"The estimates under {label} have an explosive root, of modulus {root:.3f}. The "
            "bootstrap's theory does not cover this case."
        )
    return tuple(found)


def words(resampling: Resampling) -> str:
    """The bootstrap, as a line among the facts of a result."""
    return (
        f"{resampling.replications} {resampling.kind} replications, seed {resampling.seed}; the "
        "relations are estimated again in each"
    )


def described(resampling: Resampling) -> dict[str, object] | None:
    """The bootstrap in JSON output."""
    if not resampling.replications:
        return None
    count, seed = int(resampling.replications), int(resampling.seed)
    return {"replications": count, "resample": resampling.resample, "seed": seed}


def resampled(
    test: HypothesisTest, drawn: Drawn, resampling: Resampling, which: int = 0
) -> BootstrapTest:
    """The chi-squared `test` with its p-value from column `which` of the replications."""
    details = {**test.details, "chi-squared p-value": probability(test.pvalue)}
    return replace(
        of_column(replace(test, details=details), drawn.replications, resampling, which),
        distribution=f"bootstrap, {words(resampling)}",
        notes=(*(note for note in test.notes if note != LIBERAL), *drawn.notes),
    )


def liberal(test: HypothesisTest) -> HypothesisTest:
    """The chi-squared `test` with the warning that it rejects too often."""
    return replace(test, notes=(*test.notes, LIBERAL)) if test.df else test
