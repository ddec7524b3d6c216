"""The tests of `select_lags`, with its default longest lag.

Samples come from models fitted to the bundled data, with k lags. The true hypotheses are that lag
k + 1 is not needed, and that the longest lag is not. For the power, lag k is tested: among
all those lags, and as the longest.

Only those lags are bootstrapped. The first sample compares that route with the public one.
"""

from collections.abc import Iterator

import numpy as np
from of_restrictions import FIRST_ORDER
from samples import MODELS, TRIPLING, model_of, pairs
from study import Study

from cointvar._inference.bootstrap import Resampling
from cointvar._inference.engine import NUMPY_ENGINE
from cointvar._inference.replications import collect
from cointvar._lags import bootstrap_plan

REPLICATIONS = 19
DESIGNS = [*FIRST_ORDER, "US m, p, y", "US y, c, i" + TRIPLING]


def pvalues(design: str, true: bool, seed: int) -> dict[str, float]:
    model, lags = model_of(design, seed), MODELS[design.removesuffix(TRIPLING)][1]
    every, found = model.select_lags(), {}
    longest = every if true else model.select_lags(lags)
    for label, chosen, row in (
        ("One more lag", every, lags + true),
        ("The longest lag", longest, len(longest.table)),
    ):
        table = chosen.table.set_index("lags")
        found[f"{label}, chi-squared"] = table.loc[row, "pvalue"]
        found[f"{label}, F"] = table.loc[row, "f_pvalue"]
        for form, resample in (("bootstrap", "iid"), ("wild bootstrap", "wild")):
            plan = bootstrap_plan(chosen._longest, row, Resampling(REPLICATIONS, resample, seed, 1))
            [draws] = collect([plan], NUMPY_ENGINE, 1)
            found[f"{label}, {form}"] = pvalue = draws.pvalue(table.loc[row, "statistic"])
            if not seed:
                public = model.select_lags(
                    len(table), bootstrap=REPLICATIONS, resample=resample, n_jobs=1
                )
                np.testing.assert_equal(public.table["bootstrap_pvalue"][row - 1], pvalue)
    return found


def studies() -> Iterator[Study]:
    yield Study("Lags", pairs(pvalues, DESIGNS), 1000)
