"""The tests of cofeatures and of equilibrium forms, with 150 observations.

Each process has four variables, two cofeature vectors and two common cycles. The relations are
estimated in every sample, with a restricted trend. The first two designs are hard ones: among the
cases a to e of both forms, they are those in which the chi-squared Q1 and J1 reject most often. The
second cycle is weak, with an eigenvalue near 0.03, in the second design and in a fourth, which is
for Q1 and J1 alone.

For the power, Q1 tests for three vectors. The other tests of cofeatures are given a first vector
whose third entry is wrong: 2 for -2 in the correction form, and 0.2 or 0.5 for 0 in the dynamics
form. The tests of a form are given a sum of coefficients that is wrong by three standard errors.

The true values for the intervals are the exact ones of the process, with its relations normalised
as each sample's fit is. The processes have no deterministic terms, so the forms' constants are
zero. The forms have a further I(2) design, since only that model has zeta.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import null_space
from scipy.special import chdtrc
from study import Design, Study

import cointvar as cv
from cointvar._cycles.equilibria import Equilibria
from cointvar._cycles.exact import Exact
from cointvar._cycles.reestimation import _basis_like
from cointvar._cycles.relations import Relations

BETA, BETA1 = np.array([[1.0, -1, 0.5, 0]]).T, np.array([[1.0, 1, 0, 0.5]]).T
BETA2 = np.array([[1.0, 0, -2, -2], [0, 1, 2, -2]]).T / 3
DELTA = BETA2 @ [[-1.0], [0.5]]
OMEGA = 0.7 * np.eye(4) + 0.3
TESTED = {"a": "azv", "b": "zv", "c": "av", "d": "az", "e": "v"}
STATED: dict[str, Any] = {"correction": "correction", "dynamics": "mixed"}

NOBS, REPLICATIONS, FIRST = 150, 19, 4
# These take four times the samples.
NEAR_A_BOUND = (
    ("J1", "I(1) correction b"),
    ("J1", "I(1) dynamics b"),
    ("joint", "I(2) correction e"),
)


def process(order: int, form: str, case: str, second: float = 1.0) -> cv.Process:
    """A stable mixed form in which two equations lack the regressors of this `case`.

    The `second` cycle's coefficients are multiplied by that number.
    """
    rng, tau = np.random.default_rng(0), np.hstack([BETA, BETA1])
    kinds = "azzvvvv" if order == 2 else "aavvvv"
    tested = np.array([kind in TESTED[case] for kind in kinds])
    impact = np.hstack([BETA + DELTA * (order == 2), BETA1, BETA2]).T
    carried = np.zeros((4, len(kinds)))
    carried[:2, : order + 1] = [[1, 1, 0], [0, 0, 1]] if order == 2 else np.eye(2)
    while True:
        mixed = 0.3 * rng.standard_normal(carried.shape)
        mixed[np.ix_([2, 3] if form == "correction" else [0, 1], tested)] = 0
        left, sizes, right = np.linalg.svd(mixed[:, tested])
        mixed[:, tested] -= (1 - second) * sizes[1] * np.outer(left[:, 1], right[1])
        psi = np.linalg.solve(impact, mixed - carried)
        if order == 2:
            gamma = -psi[:, :1] @ DELTA.T - psi[:, 1:3] @ tau.T
            found = cv.Process.i2(psi[:, :1], BETA, gamma, psi[:, 3:], OMEGA)
        else:
            found = cv.Process.i1(psi[:, :2], tau, psi[:, 2:], OMEGA)
        if sizes[1] > 0.4 and np.abs(found.roots[found.roots != 1]).max() < 0.8:
            return found


class Truth(NamedTuple):
    """A process, and by how much the false hypotheses miss a vector and a form's coefficient."""

    process: cv.Process
    order: int
    form: Any
    case: Any
    vector_error: float
    form_error: float


def sequential(run: Callable[..., Mapping[str, Any]], seed: int) -> dict[str, float]:
    """The p-values of the tests that `run` makes, asymptotic and from 19 replications.

    A test cannot reject once a replication has reached its statistic, so the rest are left out
    (Besag and Clifford 1991). The decisions at the 5% level are those of all 19.
    """
    first = run(bootstrap=FIRST, seed=2 * seed, n_jobs=1)
    draws = {label: test.draws.to_numpy() for label, test in first.items()}
    if not all((draws[label] >= test.statistic).any() for label, test in first.items()):
        rest = run(bootstrap=REPLICATIONS - FIRST, seed=2 * seed + 1, n_jobs=1)
        draws = {label: np.append(x, rest[label].draws) for label, x in draws.items()}
    found = {}
    for label, test in first.items():
        beyond = (draws[label] >= test.statistic).sum()
        lost = not beyond and np.isnan(draws[label]).any()
        found[f"{label}, asymptotic"] = float(chdtrc(test.df, test.statistic))
        found[f"{label}, bootstrap"] = np.nan if lost else (1 + beyond) / (1 + len(draws[label]))
    return found


def sample(tests: tuple[str, ...], truth: Truth, false: bool, seed: int) -> dict[str, float]:
    fit = fit_of(truth.process, seed)
    found = fit.cofeatures(truth.form, truth.case)
    b = BETA2 * 3 if truth.form == "correction" else np.eye(4)[:, :2].copy()
    block, stated = "alpha" if truth.case == "d" else "short_run", STATED[truth.form]
    column = cv.LinearRestriction(block, 1, R=b.T.copy(), q=[truth.form_error * false, 0])
    b[2, 0] += truth.vector_error * false
    separate = f"b[:, 1] = (1, 0, {b[2, 0]}, *); b[:, 2] = (0, 1, *, {b[3, 1]})"

    def run(test: str, **more: Any) -> dict[str, cv.HypothesisTest]:
        match test:
            case "Q1":
                return {"Cofeatures, Q1": found.fit(2 - false, **more).joint_test}
            case "J1":
                free = found.fit(2, normalize=list(found.fit(2).vectors.index[:2]))
                return {"Cofeatures, J1": free.wald_test(separate, **more)}
            case "Q2":
                span = np.column_stack([b, np.eye(4)[:, 3]])
                return {"Cofeatures, Q2": found.span_test(span, 2, **more)}
            case "known":
                known = found.known_test(b[:, 0], 2, **more)
                return {f"Cofeatures, {name}": each for name, each in known.items()}
            case "LR":
                return {"Cofeatures, LR of each vector": found.fit(2, separate, **more).lr_test}
            case "joint":
                joint = found.fit(2, separate, **more).joint_test
                return {"Cofeatures, LR of each vector and the rank": joint}
            case "form, Wald":
                wald = fit.equilibrium_form(stated).wald_test(column, **more)
                return {"Equilibrium form, Wald": wald}
        return {"Equilibrium form, LR": fit.equilibrium_form(stated, column, **more).lr_test}

    return {k: x for test in tests for k, x in sequential(partial(run, test), seed).items()}


def true_relations(truth: cv.Process, equilibria: Equilibria) -> Relations:
    """The true weights in Y, in the normalisation of a fit's."""
    like, p = equilibria.relations, len(truth.var_coefs[0])
    true = {name: frame.to_numpy()[:p] for name, frame in truth.matrices.items()}

    def basis(vectors: np.ndarray, name: str) -> np.ndarray:
        sizes = like.sizes ** (-1 if name == "beta2" else 1)
        return _basis_like(vectors[None], getattr(like, name), sizes)[0]

    def normalised(vectors: np.ndarray, name: str) -> np.ndarray:
        return vectors @ basis(vectors, name)

    beta = normalised(true["beta"], "beta")
    outside = null_space(np.vstack([beta.T, true["tau_perp"].T]) if like.order == 2 else beta.T)
    tau = np.hstack([beta, normalised(outside, "beta1")])
    if like.order == 1:
        return replace(like, beta=beta, delta=0 * beta, tau=tau)
    beta2, delta = normalised(true["tau_perp"], "beta2"), true["delta"]
    delta = beta2 @ np.linalg.pinv(beta2) @ delta @ basis(true["beta"], "beta")
    return Relations(2, beta, delta, tau, beta2, like.sizes)


def exact(truth: cv.Process, equilibria: Equilibria, form: str) -> Exact:
    return Exact(form, true_relations(truth, equilibria), truth.var_coefs, equilibria.series)


def fit_of(truth: cv.Process, seed: int) -> cv.Fit:
    model = cv.CVAR(truth.simulate(seed, nobs=NOBS), truth.lags)
    return model.fit(1, 1) if truth.s2 else model.fit(2)


def inside(estimate: Any, true: pd.Series, seed: int) -> Iterator[tuple[str, pd.Series]]:
    """For each kind of interval, whether it covers each of the `true` values that is free."""
    for kind, count in (
        ("Interval from the standard error", 0),
        ("Bootstrap interval", REPLICATIONS),
    ):
        limits = estimate.conf_int(bootstrap=count, seed=seed, n_jobs=1)
        limits = limits[limits.index.isin(true.index)].dropna()
        values = true[limits.index]
        yield kind, (limits.lower <= values) & (values <= limits.upper)


def vectors(truth: Truth, seed: int) -> dict[str, float]:
    found = fit_of(truth.process, seed).cofeatures(truth.form, truth.case)
    estimate = found.fit(2, normalize=list(found.equation_tests.index[:2]))
    b = exact(truth.process, estimate._equilibria, STATED[truth.form]).vectors(truth.case)
    true = pd.DataFrame(b @ np.linalg.inv(b[:2]), estimate.vectors.index, [1, 2]).unstack()
    return {f"{kind}, cofeature vectors": x.mean() for kind, x in inside(estimate, true, seed)}


def forms(truth: cv.Process, seed: int) -> dict[str, float]:
    fit, shares = fit_of(truth, seed), {}
    for form in ("correction", "mixed", "dynamics"):
        estimate = fit.equilibrium_form(form)
        found = exact(truth, estimate._equilibria, form)
        true = pd.DataFrame(found.coefficients, estimate.alpha.index, found.regression.names)
        true = true.reindex(columns=estimate.coefficients.columns, fill_value=0.0)
        for kind, covers in inside(estimate, true.stack(), seed):
            for name in ("alpha", "zeta", "short_run", "phi"):
                if len(columns := getattr(estimate, name).columns):
                    own = covers[covers.index.isin(columns, level=1)]
                    shares[f"{kind}, {form} form, `{name}`"] = own.mean()
    return shares


def studies() -> Iterator[Study]:
    truths = {
        "I({}) {} {}".format(*kind): Truth(process(*kind), *kind, *errors)
        for kind, errors in {
            (2, "dynamics", "d"): (0.2, 0.4),
            (2, "correction", "e"): (4.0, 1.0),
            (1, "correction", "b"): (4.0, 0.6),
        }.items()
    }
    weak = {"I(1) dynamics b": Truth(process(1, "dynamics", "b", 0.55), 1, "dynamics", "b", 0.5, 0)}
    for title, tests, chosen, samples in (
        ("Cycles, rank and Wald", ("Q1", "J1"), truths | weak, 800),
        ("Cycles, given vectors", ("Q2", "known"), truths, 400),
        ("Cycles, each vector", ("LR",), truths | weak, 400),
        ("Cycles, jointly", ("joint",), truths, 800),
        ("Cycles, form", ("form, Wald", "form, LR"), truths, 600),
    ):
        designs = {
            name: Design(
                *(partial(sample, tests, truth, false) for false in (False, True)),
                4 * samples * ((tests[-1], name) in NEAR_A_BOUND),
            )
            for name, truth in chosen.items()
        }
        yield Study(title, designs, samples)
    designs = {name: Design(partial(vectors, truth)) for name, truth in (truths | weak).items()}
    yield Study("Cycles, intervals of vectors", designs, 200, intervals=True)
    processes = {name: truth.process for name, truth in truths.items()}
    processes["I(2) dynamics b"] = process(2, "dynamics", "b")
    designs = {name: Design(partial(forms, truth)) for name, truth in processes.items()}
    yield Study("Cycles, intervals of forms", designs, 200, intervals=True)
