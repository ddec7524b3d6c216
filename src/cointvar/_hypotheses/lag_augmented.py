"""Toda and Yamamoto's (1995) test of Granger non-causality, which needs no ranks.

The VAR in levels gets as many extra lags as the highest order of integration. Their coefficients
are not tested, so those of the other lags are those of stationary regressors.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from cointvar._design import regressors
from cointvar._design.feasibility import regressor_count
from cointvar._design.regressors import Design
from cointvar._design.specification import Specification
from cointvar._display.document import Facts
from cointvar._errors import CointvarError, counted, require_integer
from cointvar._estimation.resampling import Source
from cointvar._fitting import description
from cointvar._hypotheses.granger import groups, non_causality, oversized
from cointvar._inference.bootstrap import Resampling, draw_shocks, screen
from cointvar._inference.bootstrap_test import from_draws
from cointvar._inference.chi_squared import chi_squared
from cointvar._inference.engine import NUMPY_ENGINE, Engine
from cointvar._inference.replications import Batch, Plan, collect
from cointvar._inference.results import HypothesisTest, HypothesisTests
from cointvar._lags import common_sample
from cointvar._linalg.arrays import Array, Flags
from cointvar._linalg.leverage import rescaled
from cointvar._linalg.subspaces import coordinates, triangular_factor

_BATCH, _BATCH_NUMBERS = 128, 2e6


@dataclass(frozen=True, eq=False)
class _Regression:
    """The longer VAR in levels, whose first `lags` lags of the `causes` are tested."""

    design: Design
    lags: int
    causes: list[int]
    effects: list[int]

    @cached_property
    def terms(self) -> Array:
        return self.design.observed[:, [c.values is not None for c in self.design.columns]]

    def lagged(self, paths: Array) -> Array:
        """The lagged levels, (..., nobs, all lags times p), with the first lag first."""
        lags = self.design.spec.lags
        return np.concatenate([paths[..., lags - i : -i, :] for i in range(1, lags + 1)], axis=-1)

    def of_causes(self, lags: int) -> Flags:
        """Which of the lagged levels are the first `lags` lags of the causes."""
        spec = self.design.spec
        found = np.zeros((spec.lags, spec.p), bool)
        found[:lags, self.causes] = True
        return found.ravel()

    def statistics(self, paths: Array) -> Array:
        """The Wald statistic of each of the `paths`, (n, all lags + nobs, p)."""
        spec, tested, lagged = self.design.spec, self.of_causes(self.lags), self.lagged(paths)
        terms = np.broadcast_to(self.terms, (len(paths), *self.terms.shape))
        now = paths[:, spec.lags :, self.effects]
        factor = triangular_factor(
            np.concatenate([terms, lagged[..., ~tested], lagged[..., tested], now], axis=-1)
        )
        m, n = len(self.effects), int(tested.sum())
        explained = np.linalg.solve(factor[:, -m:, -m:].mT, factor[:, -m - n : -m, -m:].mT)
        return (spec.nobs - factor.shape[-1] + m) * (explained**2).sum(axis=(1, 2))

    def null(self, resample: str) -> tuple[Source, Array]:
        """The VAR without any lag of the causes in the effects' equations, and errors to draw."""
        spec = self.design.spec
        columns, now = np.hstack([self.terms, self.lagged(spec.path)]), spec.path[spec.lags :]
        count = self.terms.shape[1]
        kept = np.append(np.ones(count, bool), ~self.of_causes(spec.lags))
        found = coordinates(now, columns)
        found[:, self.effects] = 0.0
        found[np.ix_(np.flatnonzero(kept), np.array(self.effects))] = coordinates(
            now[:, self.effects], columns[:, kept]
        )
        var_coefs = found[count:].reshape(spec.lags, spec.p, spec.p).mT
        residuals: Array = now - columns @ found
        errors = residuals
        if resample == "wild":
            errors = rescaled(residuals, columns)
            errors[:, self.effects] = rescaled(residuals[:, self.effects], columns[:, kept])
        return Source(self.design, var_coefs, residuals), errors


def granger_test(
    spec: Specification, causes: object, effects: object, extra_lags: object, request: Resampling
) -> HypothesisTests:
    """The lag-augmented Wald test and, given replications, its bootstrap."""
    extra = require_integer("extra_lags", extra_lags, 0)
    sources, targets = groups(spec.variables.names, causes, effects)
    try:
        longer = common_sample(spec, spec.lags + extra)
    except CointvarError as error:
        raise CointvarError(f"With {counted(extra, 'extra lag')}: {error}") from None
    regression = _Regression(regressors.build(longer, 1), spec.lags, sources, targets)
    _require_full_rank(regression)
    lags = f"{spec.lags} tested and {extra} extra, in levels"
    facts = description.facts(longer, lags=lags)
    orders = ("stationary", "at most I(1)", "at most I(2)")[min(extra, 2)]
    assumed = f"The test takes the series to be {orders}."
    assumed += " For I(2) series, use extra_lags=2." * (extra < 2)
    wald = chi_squared(
        "Lag-augmented Wald test",
        non_causality(spec.variables.names, sources, targets),
        float(regression.statistics(longer.path[None])[0]),
        spec.lags * len(sources) * len(targets),
        "established (Toda and Yamamoto 1995)",
        {label.lower(): text for label, text in facts},
        [assumed],
    )
    tests: dict[str, HypothesisTest] = {"wald": wald}
    if request.replications:
        draw = partial(_batch, regression, *regression.null(request.resample), request.resample)
        size = np.clip(_BATCH_NUMBERS / (longer.nobs * regressor_count(longer)), 1, _BATCH)
        plan = Plan(draw, request.replications, int(size), [request.seed, 16])
        [draws] = collect([plan], NUMPY_ENGINE, request.n_jobs)
        tests["bootstrap"] = from_draws(wald, draws, request, None)
    tests["wald"] = replace(wald, notes=(*wald.notes, oversized(request.replications)))
    return HypothesisTests("Granger non-causality, with extra lags", Facts(facts), tests)


def _require_full_rank(regression: _Regression) -> None:
    design = regression.design
    if not screen(design, design.factor[None])[0][0]:
        raise CointvarError(
            "With the extra lags the regressors are collinear. Use fewer lags, or leave out a "
            "series or a dummy that is a lag of another."
        )


def _batch(
    regression: _Regression,
    source: Source,
    errors: Array,
    resample: str,
    _: Engine,
    rng: np.random.Generator,
    n: int,
) -> Batch:
    design, values = source.design, np.full((n, 1), np.nan)
    with np.errstate(over="ignore", invalid="ignore"):
        paths = source.paths(draw_shocks(errors, resample, rng, n))
        sound, exploded = screen(design, triangular_factor(design.matrix(paths)))
    if sound.any():
        values[sound, 0] = regression.statistics(paths[sound])
    return values, exploded
