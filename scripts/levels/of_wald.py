"""Wald tests, plain and robust, and the 95% intervals from standard errors.

The designs are an I(1) and an I(2) process of three variables, and a model fitted to `denmark`. In
two designs the errors' standard deviations triple in the last quarter of the sample. Each
hypothesis gives the true values of all the variables' free entries in one vector. For the power,
the first of those values is wrong by three of its standard errors in a pilot sample.
"""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
import pandas as pd
from batches import BLOCK, pvalues
from samples import covered
from study import Design, Study

import cointvar as cv
from cointvar._fitting.solve import Solved

ALPHA, BETA, DELTA = [-0.4, 0.2, 0.0], [1.0, -1.0, 0.5], [0.5, 0.5, 0.0]
TAU, ZETA = np.array([BETA, [0, 0, 1]]).T, np.array([[-0.5, 0.1], [0.2, 0.2], [0.0, -0.7]])
OMEGA = np.array([[1.0, 0.3, 0.2], [0.3, 1.0, 0.1], [0.2, 0.1, 1.0]])
FIRST = cv.Process.i1(ALPHA, BETA, 0.3 * np.eye(3), OMEGA)
SECOND = cv.Process.i2(ALPHA, BETA, -np.outer(ALPHA, DELTA) - ZETA @ TAU.T, omega=OMEGA)
DENMARK = cv.CVAR(cv.datasets.load("denmark").drop(columns="lpy"), 2, "restricted_constant").fit(1)
# The I(2) process in Boswijk and Paruolo's form, with c = (x1, x3) and d = x1.
NORMALISED = {
    "`rho`, `tau` and `psi`": {
        "rho": [[1], [0.5]],
        "tau": [[1, 0], [-1, 0], [0, 1]],
        "psi": [[0], [1], [0]],
    },
    "`alpha` and `lambda_`": {
        "alpha": np.c_[ALPHA],
        "lambda_": ZETA @ TAU[[0, 2]].T + np.outer(ALPHA, [DELTA[0], 0]),
    },
}
PILOT = 10**6


def simulated(truth: cv.Process, nobs: int, late: float, seed: int) -> cv.CVAR:
    shocks = np.random.default_rng(seed).standard_normal((nobs, 3)) @ np.linalg.cholesky(OMEGA).T
    shocks[3 * nobs // 4 :] *= late
    return cv.CVAR(truth.simulate(nobs=nobs, shocks=shocks))


def danish(seed: int) -> cv.CVAR:
    return cv.CVAR(DENMARK.simulate(seed), 2, "restricted_constant")


# The model of a sample, the ranks, the true matrices and the number of samples.
DESIGNS = {
    "I(1), T = 200": (partial(simulated, FIRST, 200, 1.0), (1,), FIRST.matrices, 400),
    "the same, errors tripling": (partial(simulated, FIRST, 200, 3.0), (1,), FIRST.matrices, 400),
    "`denmark`": (danish, (1,), {"alpha": DENMARK.alpha, "beta": DENMARK.beta}, 400),
    "I(2), T = 200": (partial(simulated, SECOND, 200, 1.0), (1, 1), SECOND.matrices, 300),
    "I(2), errors tripling": (partial(simulated, SECOND, 200, 3.0), (1, 1), SECOND.matrices, 300),
    "I(2), T = 1,000": (partial(simulated, SECOND, 1000, 1.0), (1, 1), SECOND.matrices, 1000),
}


@cache
def fitted(design: str, seed: int) -> cv.Fit:
    """The tests and the intervals share their samples."""
    model, ranks, *_ = DESIGNS[design]
    fit = model(seed).fit(*ranks)
    if fit.s and seed != PILOT and normalisation(fit) == normalisation(fitted(design, PILOT)):
        # Which entries are fixed is then the same too, and finding that takes longer than the fit.
        fit._solved.fitted.status = fitted(design, PILOT)._solved.fitted.status
    return fit


def normalisation(fit: cv.I2Fit) -> list:
    matrices = fit._solved.fitted.matrices
    return [(matrices[name] == 1).tolist() for name in ("beta", "beta1", "tau_perp")]


def true_entries(design: str, fit: cv.Fit, name: str) -> pd.Series:
    """The true free entries of the matrix's first vector, normalised as the fit is."""
    truth = DESIGNS[design][2][name][1].loc[fit.alpha.index]
    held = fit._solved.fitted.status[name].fixed[: len(truth), 0]
    return (truth / truth[held].sum() if held.any() else truth)[~held]


@cache
def pilot_error(design: str, name: str) -> float:
    return fitted(design, PILOT).std_errors[name][1].dropna().iloc[0]


def hypothesis(design: str, fit: cv.Fit, name: str, wrong: float) -> str:
    values = true_entries(design, fit, name)
    values.iloc[0] += wrong * pilot_error(design, name)
    return "; ".join(f"{name}[{variable}, 1] = {x!r}" for variable, x in values.items())


def tests(design: str, wrong: float, seed: int) -> dict[str, float]:
    fit, row = fitted(design, seed), {}
    for name in ("beta", "alpha", "tau_perp")[: 3 if fit.s else 2]:
        text = hypothesis(design, fit, name, wrong)
        row[f"Wald, `{name}`"] = fit.wald_test(text).pvalue
        row[f"Wald, `{name}`, robust"] = fit.wald_test(text, robust=True).pvalue
    return row


@cache
def restricted(design: str, name: str, wrong: float) -> Solved:
    """The pilot sample's fit under the hypothesis of a Wald test, with the same normalisation."""
    (model, ranks, *_), fit = DESIGNS[design], fitted(design, PILOT)
    scale = "tau_perp" if name == "tau_perp" else "beta"
    variable = fit.fixed[scale][1].idxmax()
    text = f"{scale}[{variable}, 1] = 1; {hypothesis(design, fit, name, wrong)}"
    return model(PILOT).fit(*ranks, restrict=text)._solved


@cache
def block(design: str, name: str, wrong: float, number: int) -> np.ndarray:
    resample = "wild" if "tripling" in design else "iid"
    return pvalues([restricted(design, name, wrong)], DESIGNS[design][0], number, resample)


def bootstrap(design: str, name: str, wrong: float, seed: int) -> dict[str, float]:
    label = f"The hypothesis on `{name}`, bootstrap LR (wild if the errors triple)"
    return {label: block(design, name, wrong, seed // BLOCK)[seed % BLOCK, 1]}


def relation(phi: np.ndarray) -> dict[str, np.ndarray]:
    """A vector whose second entry is phi[0] cubed, and whose later ones are multiples of that."""
    return {"beta": np.append(1, phi[0] ** 3 * np.append(1, phi[1:]))[:, None]}


def parameters(beta: np.ndarray) -> np.ndarray:
    return np.append(np.cbrt(beta[1] / beta[0]), beta[2:] / beta[1])


def of_function(design: str, seed: int) -> dict[str, float]:
    """The function restricts nothing, so one run from the usual estimate finds the maximum."""
    model, truth = DESIGNS[design][0](seed), parameters(DESIGNS[design][2]["beta"][1].to_numpy())
    restriction = cv.NonlinearRestriction(relation, parameters(model.fit(1).beta[1].to_numpy()))
    found = model.fit(1, restrict=restriction, method="nonlinear").function_parameters()
    count = model.data.shape[1] - 1
    slopes = (found.params.iloc[:count] - truth[:count]) / found.std_errors.iloc[:count]
    return {"Interval from the standard error, `function_parameters`": covered(slopes)}


def intervals(design: str, seed: int) -> dict[str, float]:
    fit, row = fitted(design, seed), {}
    errors = fit.std_errors
    for name in ("beta", "alpha", "delta", "tau_perp")[: 4 if fit.s else 2]:
        ratios = (getattr(fit, name)[1] - true_entries(design, fit, name)) / errors[name][1]
        row[f"Interval from the standard error, `{name}`"] = covered(ratios)
    if fit.s:
        form = fit.representation("boswijk_paruolo", c=["x1", "x3"], d="x1")
        for label, truth in NORMALISED.items():
            ratios = [
                (getattr(form, name).to_numpy()[:3] - x) / form.std_errors[name].to_numpy()[:3]
                for name, x in truth.items()
            ]
            row[f"Interval in Boswijk and Paruolo's form, {label}"] = covered(
                np.concatenate(ratios, axis=None)
            )
    return row


def studies() -> Iterator[Study]:
    counts = {name: design[-1] for name, design in DESIGNS.items()}
    both = {x: Design(partial(tests, x, 0), partial(tests, x, 3), n) for x, n in counts.items()}
    yield Study("Wald tests", both, 400)
    single = {x: Design(partial(intervals, x), None, n) for x, n in counts.items()}
    yield Study("Standard errors", single, 400, intervals=True)
    first = {x: Design(partial(of_function, x)) for x in list(DESIGNS)[:3]}
    yield Study("Function parameters", first, 400, intervals=True)
    for name in ("beta", "alpha", "tau_perp"):
        names = list(DESIGNS)[3 * (name == "tau_perp") :]
        both = {x: Design(*(partial(bootstrap, x, name, wrong) for wrong in (0, 3))) for x in names}
        yield Study(f"Bootstrap of {name}", both, 400)
