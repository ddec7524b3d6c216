"""The number of impulses that go with a break, and the eigenvectors of the rank test."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import system
from typer.testing import CliRunner

import cointvar as cv
from cointvar._cli.app import app

DATA = system(0)
DATES = ["1985Q1", "1985Q2", "1985Q3", "1985Q4"]


@pytest.mark.parametrize("count", [0, 1, 2, 4])
def test_a_shift_is_a_lagged_step_with_that_many_impulses(count):
    step = DATA[[]].assign(step=1.0 * (DATA.index > DATES[0]))
    by_hand = cv.CVAR(DATA, 3, restricted_regressors=step, impulses=DATES[:count]).fit(1)
    fit = cv.CVAR(DATA, 3, shifts=DATES[0], break_impulses=count).fit(1)
    assert fit.llf == pytest.approx(by_hand.llf)
    assert list(fit.phi) == list(by_hand.phi)
    assert fit.to_dict()["model"]["break_impulses"] == count
    assert f"{count} from each break's date on" in fit.summary()


@pytest.mark.parametrize(("kind", "count"), [("shifts", 2), ("trend_breaks", 1)])
def test_both_forms_are_one_model(kind, count):
    model = cv.CVAR(DATA, 3, break_impulses=count, **{kind: DATES[0]})
    first, second = model.fit(1), model.fit(1, 2)
    assert second.llf == pytest.approx(first.llf)
    assert_allclose(second.forecast(3).mean, first.forecast(3).mean, rtol=1e-6)


def test_fewer_impulses_let_a_break_come_later():
    assert cv.CVAR(DATA, 3, shifts="1999Q3", break_impulses=1).fit(1).nobs == 117
    with pytest.raises(cv.CointvarError, match="too near an end"):
        cv.CVAR(DATA, 3, shifts="1999Q3")


def test_refusals():
    for count, words in [(-1, "whole number"), (True, "whole number"), (10**9, "too many")]:
        with pytest.raises(cv.CointvarError, match=f"break_impulses.*{words}"):
            cv.CVAR(DATA, shifts=DATES[0], break_impulses=count)
    with pytest.raises(cv.CointvarError, match="Use break_impulses=2 or more"):
        cv.CVAR(DATA, shifts=DATES[0], break_impulses=1).fit(1, 1)


def test_the_flag():
    line = "fit --example denmark -r 1 --shifts 1983Q1 --break-impulses 1 --json"
    found = json.loads(CliRunner().invoke(app, line.split()).stdout)
    assert found["phi"]["columns"] == ["const", "impulse_1983Q1"]


def test_eigenvectors_solve_the_eigenvalue_problem():
    model = cv.CVAR(DATA, 1, "restricted_constant")
    ranks = model.rank_test(order=1)
    levels, changes = DATA.assign(const=1.0).shift()[1:], DATA.diff()[1:].to_numpy()
    combined = (levels @ ranks.eigenvectors).to_numpy()
    explained = changes @ np.linalg.lstsq(changes, combined)[0]
    assert_allclose(combined.T @ combined / 119, np.eye(3), atol=1e-9)
    assert_allclose(explained.T @ explained / 119, np.diag(ranks.table.eigenvalue), atol=1e-9)
    assert cv.CVAR(DATA[["a", "b"]]).rank_test().eigenvectors is None
