"""How often tests of true restrictions reject at 5%, and how often 95% intervals cover.

Run from the repository's root: python scripts/restriction_size.py long, and the same with short
"""

import argparse
from functools import partial

import numpy as np
import pandas as pd
from models import SECTION_6, restricted

import cointvar as cv

# Two prices with one I(2) trend, and an I(1) variable that does not adjust to the relation.
BETA, ALPHA, DELTA = [1.0, -1.0, 0.5], [-0.4, 0.2, 0.0], [0.5, 0.5, 0.0]
TAU, ZETA = np.array([BETA, [0, 0, 1]]).T, np.array([[-0.5, 0.1], [0.2, 0.2], [0.0, -0.7]])
OMEGA = [[1.0, 0.3, 0.2], [0.3, 1.0, 0.1], [0.2, 0.1, 1.0]]
# True hypotheses, by the order of the model.
TRUE = {
    1: {
        "beta": "beta[:, 1] = (1, -1, *, 0)",
        "alpha and beta": "beta[:, 1] = (1, -1, *, *); alpha[:, 1] = (2a, -a, 0)",
    },
    2: {
        "beta": "beta[:, 1] = (1, -1, *, 0)",
        "known loadings": "tau_perp[:, 1] = (1, 1, 0)",
        "partly known loadings": "tau_perp[:, 1] = (1, *, 0)",
        "alpha": "alpha[3, 1] = 0",
    },
}


def process(order: int) -> cv.Process:
    if order == 1:
        return cv.Process.i1(ALPHA, BETA, 0.3 * np.eye(3), OMEGA)
    return cv.Process.i2(ALPHA, BETA, -np.outer(ALPHA, DELTA) - ZETA @ TAU.T, omega=OMEGA)


def long_sample(order: int, truth: cv.Matrices, data: pd.DataFrame) -> dict[str, bool]:
    model, s = cv.CVAR(data), 1 if order == 2 else None
    fit = model.fit(1, s)
    row = {
        f"LR, {name}": model.fit(1, s, restrict=text).lr_test.pvalue <= 0.05
        for name, text in TRUE[order].items()
    }
    row["Wald, beta"] = fit.wald_test(TRUE[order]["beta"]).pvalue <= 0.05
    if order == 1:
        row |= {f"Granger, {k}": t.pvalue <= 0.05 for k, t in fit.granger_test("x1", "x3").items()}
    else:
        row["Wald, loadings"] = fit.wald_test("tau_perp[:, 1] = (1, 1, 0)").pvalue <= 0.05
    for name in ("beta", "alpha", "delta", "tau_perp")[: 2 * order]:
        error = getattr(fit, name).iat[1, 0] - truth[name].iat[1, 0]
        row[f"coverage, {name}"] = abs(error) < 1.96 * fit.std_errors[name].iat[1, 0]
    return row


def short_sample(ranks: tuple[int, ...], text: str, data: pd.DataFrame, seed: int) -> dict:
    fit = cv.CVAR(data).fit(*ranks, restrict=text)
    return {"asymptotic": fit.lr_test.pvalue, "iid": fit.bootstrap_lr_test(199, seed).pvalue}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("length", choices=["long", "short"], help="T = 1000, or the Danish 119")
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--only", default="", help="part of the names of the short designs to run")
    arguments = parser.parse_args()
    if arguments.length == "long":
        for order in (1, 2):
            study = partial(long_sample, order, process(order).matrices)
            table = cv.monte_carlo(process(order), study, arguments.samples, nobs=1000)
            print(f"I({order})", (100 * table.mean()).round(1).to_string(), sep="\n", flush=True)
        return
    calls = restricted()
    first = next(iter(calls.values()))
    for name, call in {"I(1)": partial(first.func, 3, restrict=SECTION_6), **calls}.items():
        if arguments.only not in name:
            continue
        study = partial(short_sample, call.args, call.keywords["restrict"])
        table = cv.monte_carlo(call(), study, arguments.samples)
        rates = ", ".join(f"{key} {rate:.1%}" for key, rate in (table <= 0.05).mean().items())
        print(f"{name}: {rates}; {table.isna().any(axis=1).sum()} lost", flush=True)


if __name__ == "__main__":
    main()
