"""How often the diagnostics and the stability tests reject at 5%, in samples from fitted models.

Run from the repository's root: python scripts/diagnostic_size.py
"""

import argparse
import warnings

import numpy as np
import pandas as pd
from models import danish

import cointvar as cv
from cointvar._estimation.resampling import Source

# Any number of replications that makes 5% attainable gives a bootstrap test its size.
REPLICATIONS = 19
MONEY = "beta[m, *] + beta[y, *] = 0; alpha[rb, *] = 0"


def designs():
    """Name, data, the model's arguments, the fit's arguments, and the kind of errors."""
    us = cv.datasets.load("us_money").iloc[:123]
    small = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
    seasonal = {"deterministic": "restricted_constant", "seasonal": True}
    yield "US, I(2)", us, {"lags": 3}, {"r": 1, "s": 2}, "normal"
    yield "T = 53", small, seasonal, {"r": 1}, "normal"
    if (data := danish()) is None:
        return
    dummies = {"shifts": ["1983Q1"], "impulses": ["1975Q4", "1976Q4"], "seasonal": True}
    yield "I(1)", data, {}, {"r": 2}, "normal"
    yield "I(2)", data, {}, {"r": 2, "s": 2}, "normal"
    yield "restricted", data, dummies, {"r": 2, "restrict": MONEY}, "normal"
    yield "t(5)", data, {}, {"r": 2}, "heavy"
    yield "variance", data, {}, {"r": 2}, "halved"


def shocks(fit, kind, rng):
    """Normal errors; Student's with 5 degrees of freedom; or halved in size at mid-sample."""
    size = (fit.nobs, len(fit.omega))
    draws = rng.standard_t(5, size) * np.sqrt(3 / 5) if kind == "heavy" else rng.normal(size=size)
    if kind == "halved":
        draws[fit.nobs // 2 :] /= 2
    return draws @ np.linalg.cholesky(fit.omega).T


def rejections(fit, seed):
    found = fit.diagnostics(shuffles=REPLICATIONS, seed=seed)
    pvalues = dict(found.table.pvalue) | {"autocorrelation, wild": found.robust_pvalue}
    pvalues["arch, chi-squared"] = fit.diagnostics(shuffles=0).tests["arch"].pvalue
    pvalues |= {f"{name}, by equation": found.by_equation[f"{name}_pvalue"] for name in found.tests}
    for kind in ("wild", "iid"):
        draws = {"bootstrap": REPLICATIONS, "resample": kind, "seed": seed, "n_jobs": 1}
        test = fit.break_test(**draws)
        pvalues[f"adjustment, {kind}"] = test.pvalue
        pvalues[f"beta, {kind}"] = fit.break_test("beta", **draws).pvalue
    pvalues["adjustment, limit law"] = test.asymptotic_pvalue
    rates = {name: np.mean(np.asarray(pvalue) <= 0.05) for name, pvalue in pvalues.items()}
    return rates | {"large residual": len(found.large_residuals) > 0}


def sizes(data, terms, ranks, kind, samples):
    fit, rng = cv.CVAR(data, **terms).fit(**ranks), np.random.default_rng(0)
    source = Source(fit._estimates.design, fit.var_coefs, fit.resid.to_numpy())
    rows = []
    for seed in range(samples):
        path = source.paths(shocks(fit, kind, rng)[None])[0]
        sample = pd.DataFrame(path, data.index, data.columns)
        rows.append(rejections(cv.CVAR(sample, **terms).fit(**ranks), seed))
    return pd.DataFrame(rows).mean()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=500)
    samples = parser.parse_args().samples
    warnings.simplefilter("ignore", cv.CointvarWarning)
    table = {name: sizes(*design, samples) for name, *design in designs()}
    print((100 * pd.DataFrame(table)).round(1).to_string())


if __name__ == "__main__":
    main()
