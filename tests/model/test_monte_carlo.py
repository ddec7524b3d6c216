"""The public Monte Carlo function."""

import numpy as np
import pandas as pd
import pytest
from samples import system

import cointvar as cv

FIT = cv.CVAR(system(0, 60)).fit(1, 1)


def test_the_seed_fixes_each_row_whatever_the_workers_and_the_count():
    def study(data, seed):
        return {"llf": cv.CVAR(data).fit(1).llf, "seed": seed}

    short = cv.monte_carlo(FIT, study, 6, seed=1, n_jobs=2)
    pd.testing.assert_frame_equal(short, cv.monte_carlo(FIT, study, 9, seed=1, n_jobs=1).loc[:6])
    assert short.nunique().to_list() == [6, 6]
    assert not short.equals(cv.monte_carlo(FIT, study, 6, seed=2, n_jobs=1))


def test_a_random_walk_has_the_variance_of_its_length():
    walk = cv.Process(np.eye(2)[None])
    ends = cv.monte_carlo(walk, lambda data: data.iloc[-1], 450, nobs=25, n_jobs=1)
    assert ends.var().to_list() == pytest.approx([25, 25], rel=0.2)


def test_refused_replications_keep_their_rows():
    def fussy(data):
        if data.iat[-1, 0] > FIT.simulate(shocks="none").iat[-1, 0]:
            raise cv.CointvarError("Too high.")
        return 1.0

    with pytest.warns(cv.CointvarWarning, match="of 10 replications were refused.*Too high"):
        table = cv.monte_carlo(FIT, fussy, 10, n_jobs=1)
    assert (table.value.isna() == (table.error == "Too high.")).all()
    assert 0 < table.value.count() < 10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((system(0), len), "takes a fit or a Process"),
        ((FIT, len, 0), "replications must be"),
        ((FIT, np.shape), "not a tuple"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(cv.CointvarError, match=message):
        cv.monte_carlo(*arguments, n_jobs=1)
