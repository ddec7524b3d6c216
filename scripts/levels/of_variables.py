"""The tests of each variable, and of identification. Samples come from fits to the bundled data.

For the size, the model was fitted under the hypothesis; for the power, without it. The tests of
exclusion, of weak exogeneity and that a variable is at most I(1) are among the restrictions. Each
sample has one replication of both rounds of the double bootstrap, and these are pooled (Giacomini,
Politis and White 2013).

In the tests of identification r = 2. Vector 1 excludes the first two variables, and vector 2 the
third. Under the null, vector 2 excludes the first two as well.
"""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
from of_ranks import MACRO, NOMINAL, REAL
from scipy import stats
from study import Design, Study

import cointvar as cv
from cointvar._fitting.solve import Solved
from cointvar._hypotheses import double_bootstrap, identifiability, variables
from cointvar._inference.engine import compiled_engine

SAMPLES = 2000
MONEY, DENMARK = cv.datasets.load("us_money"), cv.datasets.load("denmark").drop(columns="lpy")
# The data, lags and deterministic terms, and the ranks.
MODELS = {
    "US money": (MONEY, 3, "restricted_trend", (2,)),
    "US y, c, i": (MACRO(vars=REAL), 2, "constant", (1,)),
    "`denmark`": (DENMARK, 2, "restricted_constant", (2,)),
    "US y, c, i, g": (MACRO(vars=f"{REAL}, g=log(realgovt)"), 2, "restricted_trend", (2,)),
    "US m, p, y": (MACRO(vars=NOMINAL), 3, "restricted_trend", (1, 1)),
    "the same to 1989": (MACRO(vars=NOMINAL).loc[:"1989Q4"], 2, "restricted_trend", (1, 1)),
    "US m, p, i": (MONEY[["m", "p", "i"]], 2, "restricted_trend", (1, 1)),
}
FIRST_ORDER, SECOND_ORDER = list(MODELS)[:3], list(MODELS)[4:]
TWO_RELATIONS = ["US money", "US y, c, i, g", "`denmark`"]
IDENTIFIED = "beta[1, 1] = 0; beta[2, 1] = 0; beta[3, 2] = 0"
# Each row's kind of test, which is of the third variable, and its designs.
ROWS = {
    "Stationarity, I(1)": ("stationarity", FIRST_ORDER),
    "Unit vector in `alpha`, I(1)": ("unit_vector", FIRST_ORDER),
    "Stationarity, I(2)": ("stationarity", SECOND_ORDER),
    "Unit vector in `alpha`, I(2)": ("unit_vector", SECOND_ORDER),
    "Exclusion from `tau`": ("exclusion_from_tau", SECOND_ORDER),
    "Identification, alone": ("alone", TWO_RELATIONS),
    "Identification, with another vector": ("with 2", TWO_RELATIONS),
}


@cache
def fits(kind: str, design: str) -> tuple[cv.Fit, Solved, Solved | None]:
    """The fit of the alternative, that of the null, and any restrictions that both have."""
    data, lags, terms, ranks = MODELS[design]
    model = cv.CVAR(data, lags, terms)
    if kind in ("alone", "with 2"):
        fit = model.fit(*ranks, restrict=IDENTIFIED)
        null = identifiability.submodels(fit._solved, 1)[kind]
        return fit, null, None if kind == "alone" else fit._solved
    fit = model.fit(*ranks)
    every = {key[:2]: key[2] for key in variables.hypotheses(fit._solved.fitted.layout)}
    return fit, variables.under(fit._solved, every[kind, data.columns[2]]), None


def statistics(kind: str, design: str, true: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each sample's statistic, and those of the two rounds (n, 2)."""
    fit, null, wide = fits(kind, design)
    truth, terms = type(fit)(null) if true else fit, MODELS[design][1:3]
    rng, engine, parts = np.random.default_rng(0), compiled_engine(), []
    for seeds in np.arange(SAMPLES if true else SAMPLES // 4).reshape(-1, 125).tolist():
        models = [cv.CVAR(truth.simulate(seed), *terms) for seed in seeds]
        samples = [model._designs.of_order(null.fitted.layout.order) for model in models]
        values, own = double_bootstrap.refitted(null, wide, samples, rng, engine)
        parts.append((values, double_bootstrap.rounds(null, wide, own, 2, "iid", rng, engine)[0]))
    observed, draws = map(np.concatenate, zip(*parts, strict=True))
    return observed, draws[np.isfinite(draws).all(axis=1)]


@cache
def pooled(kind: str, design: str, true: bool) -> np.ndarray:
    """Each sample's p-values: chi-squared, by the single bootstrap and by the double one."""
    (_, null, wide), (observed, draws) = fits(kind, design), statistics(kind, design, true)
    found = [stats.chi2.sf(observed, null.fitted.df - (wide.fitted.df if wide else 0))]
    for factor in (1, double_bootstrap.scale(draws)):
        above = (factor * draws[:, 0] >= observed[:, None]).sum(axis=1)
        found.append(np.where(np.isnan(observed), np.nan, (1 + above) / (1 + len(draws))))
    return np.column_stack(found)


def sample(label: str, design: str, true: bool, seed: int) -> dict[str, float]:
    kind = ROWS[label][0]
    found = pooled(kind, design, true)
    if seed >= len(found):
        return {}
    row = dict(
        zip(("asymptotic", "single bootstrap", "double bootstrap"), found[seed], strict=True)
    )
    if kind == "with 2" or label == "Stationarity, I(2)":
        # These hypotheses cannot be put to bootstrap_lr_test.
        del row["single bootstrap"]
    return {f"{label}, {name}": pvalue for name, pvalue in row.items()}


def studies() -> Iterator[Study]:
    for label, (_, names) in ROWS.items():
        pairs = {x: Design(*(partial(sample, label, x, t) for t in (True, False))) for x in names}
        yield Study(label, pairs, SAMPLES)
