"""How often the recommended ranks are right, beside those at which the joint tests stop.

Run from the repository's root: python scripts/rank_rule.py
"""

import argparse
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from models import DANISH_FILE, available

import cointvar as cv

CANADA_FILE = DANISH_FILE.with_name("canada.csv")


def designs() -> Iterator[tuple[str, cv.CVAR, list[tuple[int, ...]]]]:
    """Models, each with the ranks at which it is fitted to make the samples."""
    macro = partial(cv.datasets.load, "us_macro")
    yield "US money", available()["US"], [(1,), (1, 3), (1, 2)]
    yield "US m, p, y", cv.CVAR(macro(vars="m=log(m1), p=log(cpi), y=log(realgdp)"), 3), [(1, 1)]
    real = macro(vars="y=log(realgdp), c=log(realcons), i=log(realinv)")
    yield "US y, c, i", cv.CVAR(real, 2), [(1,)]
    yield "`denmark`", cv.CVAR(cv.datasets.load("denmark"), 2), [(1,)]
    if DANISH_FILE.exists():
        yield "Danish real money", available()["Danish"], [(2,), (3,), (2, 2)]
        nominal = cv.read(DANISH_FILE, vars="m=lm3rc + lpy, p=lpy, y=lyr, rm, rb")
        yield "Danish nominal money", cv.CVAR(nominal, 2), [(2, 2), (3, 1)]
    if CANADA_FILE.exists():
        yield "Canadian labour market", cv.CVAR(cv.read(CANADA_FILE), 2), [(1,)]


def decisions(lags: int, replications: int, data: pd.DataFrame, seed: int) -> dict[str, int]:
    """Each rule's r and number of I(2) trends."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cv.CointvarWarning)
        ranks = cv.CVAR(data, lags).rank_test(bootstrap=replications, seed=seed)
    found = {}
    for rule, (r, s) in (("joint", ranks.selected), ("recommended", ranks.recommended)):
        found |= {f"{rule} r": r, f"{rule} s2": data.shape[1] - r - s}
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--replications", type=int, default=99)
    parser.add_argument("--n-jobs", type=int, default=-1)
    given = parser.parse_args()
    print("Per cent of samples, as joint / recommended.")
    print("| Data | True ranks | T | Root | Called I(2) | s2 right | r too low | r too high |")
    for name, model, truths in designs():
        for ranks in truths:
            fit = model.fit(*ranks)
            rule = partial(decisions, model.lags, given.replications)
            table = cv.monte_carlo(fit, rule, given.samples, n_jobs=given.n_jobs)
            r, s2 = table.filter(like=" r"), table.filter(like=" s2")
            true_s2 = 0 if fit.s is None else fit.s2
            shares = [
                " / ".join(f"{100 * x:.1f}" for x in event.mean())
                for event in (s2 > 0, s2 == true_s2, r < fit.r, r > fit.r)
            ]
            root = np.abs(fit.roots[fit.roots != 1]).max()
            truth = f"I(1), r = {fit.r}" if fit.s is None else str(ranks)
            print(f"| {name} | {truth} | {model.nobs} | {root:.2f} | {' | '.join(shares)} |")


if __name__ == "__main__":
    main()
