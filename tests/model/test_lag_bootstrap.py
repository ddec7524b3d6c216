"""The bootstrap of the tests of lags."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cointvar as cv
from cointvar import _lags
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.engine import NUMPY_ENGINE

US = cv.datasets.load("us_money")


def test_the_samples_come_from_the_var_with_one_lag_fewer(monkeypatch):
    terms = {"shifts": "1980Q1", "exogenous": US[["i"]], "sample": ("1960Q1", None)}
    model, shorter = (cv.CVAR(US[["m", "y"]], k, **terms) for k in (3, 2))
    plan = _lags.bootstrap_plan(model._spec, 3, Resampling(1, "iid", 0, 1))
    source = plan.draw.args[1]
    assert_allclose(source.var_coefs, [*shorter.fit(2).var_coefs, np.zeros((2, 2))], atol=1e-8)
    # With its own residuals as the shocks, a replication is the data.
    monkeypatch.setattr(_lags, "draw_shocks_for", lambda design, errors, *_: errors[None])
    values, _ = plan.draw(NUMPY_ENGINE, None, 1)
    assert_allclose(values[0, 0], model.select_lags(3).table.statistic[2])


def test_the_bootstrap_is_near_the_f_test_and_is_shown():
    model = cv.CVAR(US[["y", "u"]])
    plain, chosen = (model.select_lags(4, bootstrap=n, seed=1) for n in (0, 199))
    assert chosen.table.drop(columns="bootstrap_pvalue").equals(plain.table)
    assert_allclose(chosen.table.bootstrap_pvalue, plain.table.f_pvalue, atol=0.1)
    assert chosen.table.equals(model.select_lags(4, bootstrap=199, seed=1, n_jobs=1).table)
    shown = json.loads(json.dumps(chosen.to_dict(), allow_nan=False))
    assert shown["bootstrap"] == {"replications": 199, "resample": "iid", "seed": 1}
    assert shown["table"][1]["bootstrap_pvalue"] == 1 / 200
    assert "By the bootstrap it chooses" in " ".join(str(chosen).split())
    assert "select_lags(bootstrap=999)" in str(plain)
    assert "ootstrap" not in str(model.select_lags(1, bootstrap=19))


def test_only_the_wild_bootstrap_allows_for_changing_variances():
    e = np.random.default_rng(0).standard_normal((200, 3))
    e[150:] *= 4
    table = cv.CVAR(e.cumsum(axis=0)).select_lags(4, bootstrap=99, resample="wild").table
    assert table.f_pvalue.min() < 0.05 < 0.2 < table.bootstrap_pvalue.min()


def test_a_bootstrap_that_cannot_reject_is_refused():
    with pytest.raises(cv.CointvarError, match="Use 99 or more"):
        cv.CVAR(US).select_lags(level=0.01, bootstrap=19)
