"""The bootstrap of a rank whose last relation may be weak.

Two things then move the usual bootstrap from its level. The estimates overstate the adjustment, so
the samples come from a model without that bias. And the statistic's eigenvalues cannot exceed that
of the last relation, so its distribution is taken given the strength of that relation, in the
spirit of Guggenberger, Kleibergen and Mavroeidis (2019).
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from cointvar._design.compression import Compressed, compress
from cointvar._estimation.estimates import Estimates, companion_roots, levels_var
from cointvar._estimation.resampling import Source
from cointvar._fitting import weakening
from cointvar._inference import bootstrap
from cointvar._inference.bootstrap import Null, Resampling, Statistics
from cointvar._inference.engine import Engine
from cointvar._inference.replications import Replications
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import coordinates
from cointvar._restrictions.fitted import Fitted
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.layout import Layout


def replicate(nulls: Sequence[Null], observed: Array, resampling: Resampling) -> list[Replications]:
    """Resample from each of `nulls`, whose statistics in the data are the rows of `observed`."""
    found = bootstrap.replicate([_weaker(null, resampling) for null in nulls], resampling)
    for i, null in enumerate(nulls):
        if r := null.estimates.alpha.shape[1]:
            own = np.append(observed[i], _strength(compress(null.estimates.design), r))
            adjusted = _second_order if null.estimates.design.order == 2 else given_strength
            found[i] = replace(found[i], values=adjusted(found[i].values, own))
    return found


def given_strength(values: Array, own: Array) -> Array:
    """Move the statistics in `values` (n, k + 1) to the strength in the data's row, `own`.

    The last column is the strength, on which the others are regressed in logarithms. The data count
    as one more replication, so that the test stays exact if the samples come from the truth.
    """
    every = np.vstack([own, values])
    sound = np.isfinite(every).all(axis=1)
    if not sound[0] or sound.sum() < 3:
        return values[:, :-1]
    logs, gaps = np.log1p(np.maximum(every[:, :-1], 0.0)), every[:, -1:] - own[-1]
    slopes = coordinates(logs[sound], gaps[sound] - gaps[sound].mean())
    return np.asarray(np.maximum(np.expm1(logs - gaps * slopes), 0.0)[1:])


def _second_order(values: Array, own: Array) -> Array:
    """Move only the I(1) part of the joint statistic, and the maximum-eigenvalue statistic.

    A false I(2) trend raises the strength along with the statistic of s given r, which would lose
    much of its power if it were moved too.
    """
    joint, given_r, maximum, strength = np.vstack([own, values]).T
    rows = np.column_stack([joint - given_r, maximum, strength])
    trace, maximum = given_strength(rows[1:], rows[0]).T
    return np.column_stack([trace + given_r[1:], given_r[1:], maximum])


def _weaker(null: Null, resampling: Resampling) -> Null:
    """The `null` without the bias of its adjustment, and with the strength as a last statistic."""
    fit = null.estimates
    if not (r := fit.alpha.shape[1]):
        return null
    s = fit.beta1.shape[1] if fit.design.order == 2 else None
    fitted = Fitted(fit, Restrictions(Layout.of(fit.design, r, s)))
    weaker = weakening.corrected(fitted, resampling, weakening.batch_size(fit.design))
    return null._replace(
        statistics=partial(_with_strength, null.statistics, r),
        width=null.width + 1,
        source=_source(weaker, fit),
    )


def _source(weaker: Estimates, fit: Estimates) -> Source:
    """The `weaker` long run with the short run of the `fit`, unless that is explosive.

    Estimated again, the short run would take over some of the adjustment that was removed.
    """
    design, k = fit.design, len(fit.design.z3)
    coefficients = np.hstack([fit.coefficients[:, :k], weaker.coefficients[:, k:]])
    var_coefs = levels_var(design, coefficients)
    root = abs(companion_roots(var_coefs, fit.omega, fit.unit_roots)[0])
    if root > max(fit.explosive_root or 1.0, weakening.EXPLOSIVE):
        return Source(design, weaker.var_coefs, weaker.residuals)
    x, y = np.hsplit(design.observed, [-design.spec.p])
    errors, others = y - x @ coefficients.T, x[:, :k][:, [c.kind != "variable" for c in design.z3]]
    # The other unrestricted terms are estimated again, since they offset the relations' means.
    return Source(design, var_coefs, errors - others @ coordinates(errors, others))


def _with_strength(
    statistics: Statistics, r: int, data: Compressed, rng: np.random.Generator, engine: Engine
) -> Array:
    return np.column_stack([statistics(data, rng, engine), _strength(data, r)])


def _strength(data: Compressed, r: int) -> Array:
    """The logarithm of the maximum-eigenvalue statistic of r - 1 against r, up to a constant."""
    return np.asarray(np.log(data.levels.gains[:, r - 1]))
