"""Further forms of the tests and standard errors, on the designs of the other subjects.

In a design with "errors tripling", their standard deviations triple in the last quarter of the
sample. For the power of the tests of restrictions, the samples come from the fit without the
hypothesis; the other tests have the alternatives of their own subjects.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import Any

import batches
import numpy as np
import of_causality
import of_cofeatures
import of_restrictions
import of_single_equations
from of_restrictions import BATCH, FIRST_ORDER, REPLICATIONS, SECOND_ORDER, fit_of
from of_wald import covered
from scipy import stats
from study import Design, Study

import cointvar as cv
from cointvar import regression
from cointvar._estimation.second_order import SecondOrder
from cointvar._fitting.standard_errors import of_first_order_gamma
from cointvar._hypotheses import granger
from cointvar._inference.bootstrap import Resampling, replicate
from cointvar._rank import distributions, statistics
from cointvar._rank.distributions import Cell
from cointvar._regression.lag_augmented import extra_lags_pvalue

MODELS = FIRST_ORDER | SECOND_ORDER
TRIPLING = ", errors tripling"
STEPS = {
    "alpha": "alpha[2, 1] = 0",
    "alpha1": "alpha[2, 1] = 0; alpha1[2, 1] = 0",
    "zeta": "weakly_exogenous(2)",
}
EXCLUDED, EXOGENOUS = "beta[2, 1] = 0", "weakly_exogenous(3)"
# The case with one deterministic term more than each of those in the designs.
WIDER: dict[str, Any] = {
    "restricted_constant": "constant",
    "constant": "restricted_trend",
    "restricted_trend": "trend",
}


def shocks(design: str, omega: object, nobs: int, seed: int) -> np.ndarray:
    root = np.linalg.cholesky(np.asarray(omega))
    errors = np.random.default_rng(seed).standard_normal((nobs, len(root))) @ root.T
    errors[3 * nobs // 4 :] *= 3 if design.endswith(TRIPLING) else 1
    return errors


def model_of(design: str, seed: int, text: str | None = None) -> cv.CVAR:
    """A sample from the fit to the design's data, under any restrictions in `text`."""
    name = design.removesuffix(TRIPLING)
    truth = fit_of(name, text)
    data = truth.simulate(shocks=shocks(design, truth.omega, truth.nobs, seed))
    return cv.CVAR(data, *MODELS[name][1:])


def ranks_of(design: str) -> tuple[int, ...]:
    return (1,) if design in FIRST_ORDER else (1, 1)


def one_cell(model: cv.CVAR, r: int, s: int, ml: bool, resample: Any, seed: int) -> list[float]:
    """The p-values of one H(r, s) in `rank_test`, which would bootstrap all the others too.

    They are the joint test and that given r, asymptotic and then by the bootstrap, and the
    bootstrap test against r + 1.
    """
    models, s2 = SecondOrder(model._designs.of_order(2), ml, seed), 3 - r - s
    solution = models.solve(r, s, {})
    loss = np.array([solution.statistic / model.nobs])
    observed = statistics.of_second_order(models.data, model.nobs, r, loss)[0]
    null = statistics.second_order_null(models, solution)
    [draws] = replicate([null], Resampling(REPLICATIONS, resample, seed, 1))
    cells = Cell("trace", model.deterministic, s, s2), Cell("given_r", model.deterministic, 0, s2)
    limits = distributions.for_model(models.design.spec, 2, list(cells), 1).of
    found = [float(limits[cell].sf(x)) for cell, x in zip(cells, observed, strict=False)]
    return found + [draws.pvalue(x, j) for j, x in enumerate(observed)]


def second_order(wild: bool, design: str, true: bool, seed: int) -> dict[str, float]:
    cell = partial(one_cell, model_of(design, seed), ml=wild, resample="wild" if wild else "iid")
    joint = cell(1, 1, seed=seed) if true else cell(0, 2, seed=seed)
    given = joint if true else cell(1, 0, seed=seed)
    found, kind = {}, "wild bootstrap" if wild else "two-step, bootstrap"
    for label, pvalues in (("I(2) joint", joint[::2]), ("I(2) s given r", given[1::2])):
        if not wild:
            found[f"{label}, two-step, asymptotic"] = pvalues[0]
        found[f"{label}, {kind}"] = pvalues[1]
    return found | {f"I(2) r against r + 1, {kind}": joint[4]}


@cache
def first_end(design: str) -> object:
    return fit_of(design, None).recursive_ranks(step=1000, n_jobs=1).pvalues.index[0]


def first_window(design: str, true: bool, seed: int) -> dict[str, float]:
    """A window's test is that of `rank_test` on its sample, unless it is concentrated."""
    model, label = (
        model_of(design, seed),
        f"Recursive I({len(ranks_of(design))}) ranks, first window",
    )
    window = cv.CVAR(model.data, *MODELS[design][1:], sample=(None, first_end(design)))
    if design in SECOND_ORDER:
        asymptotic, _, resampled, *_ = one_cell(window, 1, 1, True, "iid", seed)
        return {label: asymptotic, f"{label}, bootstrap of `rank_test`": resampled}
    row = window.rank_test(1, bootstrap=REPLICATIONS, seed=seed, n_jobs=1).table.loc[int(true)]
    paths = model.fit(1).recursive_ranks(step=1000, concentrated=True, n_jobs=1).pvalues
    return {
        label: row.pvalue,
        f"{label}, bootstrap of `rank_test`": row.bootstrap_pvalue,
        f"{label}, concentrated": paths[int(true)].iloc[0],
    }


@cache
def steps_of(design: str, true: bool, number: int) -> np.ndarray:
    """The p-values (BATCH, 3) of the steps. Each statistic is the difference of two ratios."""
    truth = fit_of(design, STEPS["zeta"] if true else None)._solved.fitted
    rng, nulls = np.random.default_rng(number), [fit_of(design, x) for x in STEPS.values()]
    factors = np.stack([sample.factor for sample in of_restrictions.samples_of(truth, rng)])
    ratios = [of_restrictions.statistics(x._solved.fitted, factors, rng)[0] for x in nulls]
    df = np.diff([x.lr_test.df for x in nulls], prepend=0)
    return stats.chi2.sf(np.diff(ratios, axis=0, prepend=0).T, df)


def steps(design: str, true: bool, seed: int) -> dict[str, float]:
    found = steps_of(design, true, seed // BATCH)[seed % BATCH]
    return {f"`weak_exogeneity`, step `{x}`": p for x, p in zip(STEPS, found, strict=True)}


def first_step(design: str, true: bool, seed: int) -> dict[str, float]:
    found = of_restrictions.batch_of(STEPS["alpha"], design, true, seed // BATCH)[seed % BATCH]
    return {"`weak_exogeneity`, step `alpha`, bootstrap": found[1]}


def nested_terms(design: str, true: bool, seed: int) -> dict[str, float]:
    """For the power, the last of the true lags is tested."""
    data, ranks, (_, lags, terms) = model_of(design, seed).data, ranks_of(design), MODELS[design]
    wide = cv.CVAR(data, lags + true, terms)
    narrow = cv.CVAR(data, lags + true - 1, terms, sample=wide.sample).fit(*ranks)
    found = {"`compare`, one more lag": narrow.compare(wide.fit(*ranks)).pvalue}
    if true and design in FIRST_ORDER:
        other = cv.CVAR(data, lags, WIDER[terms], sample=wide.sample).fit(*ranks)
        found["`compare`, one more deterministic term"] = narrow.compare(other).pvalue
    return found


def nested_restrictions(design: str, true: bool, seed: int) -> dict[str, float]:
    both = f"{EXCLUDED}; {EXOGENOUS}"
    model = model_of(design, seed, both if true else EXOGENOUS)
    test = model.fit(1, restrict=both).compare(model.fit(1, restrict=EXOGENOUS))
    return {"`compare`, exclusion given weak exogeneity": test.pvalue}


@cache
def causal_process(design: str, true: bool) -> cv.Process:
    return of_causality.process(design.removesuffix(TRIPLING), 0 if true else 0.2)


def causal_model(design: str, true: bool, seed: int) -> cv.CVAR:
    truth = causal_process(design, true)
    data = truth.simulate(nobs=120, shocks=shocks(design, of_causality.OMEGA, 120, seed))
    return cv.CVAR(data, len(truth.var_coefs), "restricted_constant")


def extra_lags(design: str, true: bool, seed: int) -> dict[str, float]:
    tests = causal_model(design, true, seed).granger_test(
        "x2",
        "x1",
        1 + (design == "I(2)"),
        bootstrap=REPLICATIONS,
        resample="wild",
        seed=seed,
        n_jobs=1,
    )
    return {"Granger with extra lags, wild bootstrap": tests["bootstrap"].pvalue}


@cache
def causal_block(design: str, true: bool, number: int) -> np.ndarray:
    branches = of_causality.branches(design.removesuffix(TRIPLING))
    samples, arranged = partial(causal_model, design, true), partial(granger.rearranged, causes=[1])
    return batches.pvalues(branches, samples, number, "wild", arranged)


def at_a_rank(design: str, true: bool, seed: int) -> dict[str, float]:
    found = causal_block(design, true, seed // batches.BLOCK)[seed % batches.BLOCK]
    return {"Granger at a rank, wild bootstrap LR": found[1]}


def modified_var(design: str, true: bool, seed: int) -> dict[str, float]:
    """The power of the F test is not measured, since the alternative has two lags too."""
    (pi, gamma), effect = of_single_equations.VARS[design.removesuffix(TRIPLING)], 0.2 * (not true)
    pi, gamma = pi + effect * np.outer([1, 0, 0], [-1, 0, 1]), gamma + effect * np.diag([2, 0, 0])
    e = shocks(design, np.eye(3), of_single_equations.LENGTH, seed)
    x = e + 0.5 * e.mean(axis=1, keepdims=True)
    for t in range(2, len(x)):
        change = x[t - 1] - x[t - 2]
        x[t] += x[t - 1] + change + pi @ x[t - 1] - gamma @ change
    fits = {
        "normal": regression.rbfm_var(x, bootstrap=0),
        "wild bootstrap-t": regression.rbfm_var(
            x, bootstrap=REPLICATIONS, resample="wild", seed=seed
        ),
    }
    found = {f"`rbfm_var`, a coefficient, {k}": fit.pvalues.iloc[2, 0] for k, fit in fits.items()}
    if true:
        found["`rbfm_var`, F test of the extra lags"] = extra_lags_pvalue(x, 2, "c")
    return found


@cache
def seasonal_fit(design: str) -> cv.Fit:
    """With seasonal dummies, `denmark` too has unrestricted terms."""
    return cv.CVAR(*MODELS[design], seasonal=design == "`denmark`").fit(*ranks_of(design))


def matrices(design: str, seed: int) -> dict[str, float]:
    truth = seasonal_fit(design)
    model = cv.CVAR(truth.simulate(seed), *MODELS[design][1:], seasonal=design == "`denmark`")
    fit = model.fit(*ranks_of(design))
    errors = dict(fit.std_errors)
    if design in FIRST_ORDER:
        errors["gamma"] = of_first_order_gamma(fit._solved.fitted)
    return {
        f"Interval from the standard error, `{name}`": covered(
            (getattr(fit, name) - getattr(truth, name)) / errors[name]
        )
        for name in ("pi", "gamma", "short_run", "phi")
        if name in errors and errors[name].size
    }


def cycles(truth: cv.Process, form: Any, case: Any, seed: int) -> dict[str, float]:
    model = cv.CVAR(truth.simulate(seed, nobs=of_cofeatures.NOBS), truth.lags)
    fit = model.fit(1, 1) if truth.s2 else model.fit(2)
    found = fit.cofeatures(form, case)
    vectors = found.fit(2, normalize=list(found.fit(2).vectors.index[:2]))
    b = of_cofeatures.BETA2 * 3 if form == "correction" else np.eye(4)[:, :2]
    ratios = (vectors.vectors[:4] - b) / vectors.std_errors[:4]

    stated, true = fit.equilibrium_form("correction"), truth.matrices
    # The true alpha is given the normalisation of the fit's beta.
    rows = (fit.beta[:4] == 1).any(axis=1).to_numpy()
    scale = np.linalg.solve(*(x.to_numpy()[:4][rows] for x in (fit.beta, true["beta"])))
    last = truth.var_coefs[-1] * (1 if truth.s2 else -1)
    values = {"alpha": true["alpha"].to_numpy() @ scale.T, "short_run": last}
    shares = {"Interval from the standard error, cofeature vectors": covered(ratios)}
    for name, value in values.items():
        block = getattr(stated, name)
        label = f"Interval from the standard error, correction form, `{name}`"
        shares[label] = covered((block - value) / stated.std_errors[block.columns])
    return shares


def pairs(sample: Callable[..., dict[str, float]], names: Iterable[str]) -> dict[str, Design]:
    return {x: Design(partial(sample, x, True), partial(sample, x, False)) for x in names}


def studies() -> Iterator[Study]:
    yield Study("Two-step ranks", pairs(partial(second_order, False), SECOND_ORDER), 600)
    names = [*SECOND_ORDER, "US m, p, i" + TRIPLING]
    yield Study("Wild ranks", pairs(partial(second_order, True), names), 600)
    yield Study("Steps", pairs(steps, SECOND_ORDER), 1000)
    yield Study("First step", pairs(first_step, SECOND_ORDER), 1000)
    yield Study("Nested terms", pairs(nested_terms, [*FIRST_ORDER, "US m, p, y"]), 400)
    yield Study("Nested restrictions", pairs(nested_restrictions, FIRST_ORDER), 400)
    names = ["cointegrated", "no relation", "I(2)", "cointegrated" + TRIPLING]
    yield Study("Granger, extra lags", pairs(extra_lags, names), 1000)
    names[2] = "two relations"
    yield Study("Granger at a rank", pairs(at_a_rank, names), 1000)
    names = [*of_single_equations.VARS, "mixed" + TRIPLING]
    yield Study("Modified VAR", pairs(modified_var, names), 600)
    yield Study("Recursive I(1) ranks", pairs(first_window, FIRST_ORDER), 400)
    designs = {x: Design(partial(first_window, x, True)) for x in SECOND_ORDER}
    yield Study("Recursive I(2) ranks", designs, 300)
    designs = {x: Design(partial(matrices, x), None, 200 * (x in SECOND_ORDER)) for x in MODELS}
    yield Study("Matrices", designs, 400, intervals=True)
    kinds = (2, "dynamics", "d"), (2, "correction", "e"), (1, "correction", "b")
    designs = {
        "I({}) {} {}".format(*x): Design(partial(cycles, of_cofeatures.process(*x), *x[1:]))
        for x in kinds
    }
    yield Study("Cycles", designs, 300, intervals=True)
