"""The search for sparse relations, and the variables that relations are solved for."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import cointvar as cv
from cointvar._cli.app import app
from cointvar._hypotheses import patterns, sparse_relations
from cointvar._model.fit import solved_of

DANISH = cv.CVAR(
    cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]], 2, "restricted_constant", seasonal=4
)


def two_relations():
    """v follows w, and x follows y and z, which do not adjust."""
    shocks = np.random.default_rng(1).standard_normal((5, 200))
    w, y, z = shocks[2:].cumsum(axis=1)
    return pd.DataFrame(
        {"w": w, "v": w + shocks[0], "y": y, "z": z, "x": y / 2 - 2 * z + shocks[1]}
    )


def test_it_finds_the_money_demand_of_johansen_and_juselius():
    found = DANISH.fit(1).find_relations()
    assert found.table.restrict[0] == "beta[:, 1] = (1, -1, a, -a, *)"
    assert found.table.criterion.is_monotonic_increasing
    assert (found.table.pvalue > 0.05).all()
    assert "descriptive" in found.summary()
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()


@pytest.mark.parametrize(
    ("model", "ranks"),
    [
        (cv.CVAR(two_relations(), 1), (2,)),
        (cv.CVAR(cv.datasets.load("us_money")[["m", "p", "y"]], 3, "constant"), (1, 1)),
        (cv.CVAR(two_relations()[["v", "y"]], 2, exogenous=two_relations().w, shifts=90), (1, 1)),
    ],
)
def test_each_row_is_what_its_text_gives(model, ranks):
    found = model.fit(*ranks).find_relations(candidates=2, level=0.001)
    assert found.betas
    for row, beta in zip(found.table.itertuples(), found.betas, strict=True):
        fit = model.fit(*ranks, restrict=row.restrict)
        assert (row.df, row.statistic) == (fit.lr_test.df, pytest.approx(fit.lr_test.statistic))
        pd.testing.assert_frame_equal(beta, fit.beta, rtol=1e-4, check_names=False)
        assert fit.identification.table.query("matrix == 'beta'").at_estimate.all()


def test_the_screening_has_the_likelihood_of_the_restricted_fit():
    fit = cv.CVAR(two_relations(), 1).fit(2)
    listed, _ = sparse_relations._patterns(solved_of(fit), "auto")
    scores = sparse_relations._screened(solved_of(fit), listed, 0.05)[1]
    table = fit.find_relations(candidates=3).table
    assert table.restrict[0] == "beta[:, 1] = (-1, 1, 0, 0, 0, 0); beta[:, 2] = (0, 0, *, *, 1, 0)"
    assert scores[:3] == pytest.approx(table.criterion, abs=1e-4)


def test_zeros_do_not_depend_on_units_or_order():
    data = two_relations()
    first, second = (
        cv.CVAR(x, 1).fit(2).find_relations(candidates=2, homogeneity=False)
        for x in (data, (data * [1e4, 1, 1e-3, 7, 1]).iloc[:, ::-1])
    )
    assert first.table.statistic.tolist() == pytest.approx(second.table.statistic, abs=1e-5)
    assert list(second.betas[0].eq(1).idxmax()) == ["x", "v"]


def test_groups_get_differences_of_three_series():
    joint = patterns.differences([["m", "p", "y"]], ["m", "p", "y", "i"], np.ones(4))
    assert len(list(patterns.patterns(3, 3, None, joint))) == 7 + 3 * 2 + 3
    assert patterns.restriction([((0, 1, 2), (3,))], [1], 4) == "beta[:, 1] = (-1, 1, 1, *)"


def test_an_empty_search_says_so():
    found = DANISH.fit(1).find_relations(level=0.99)
    assert found.table.empty
    assert "found no over-identifying" in found.summary()


@pytest.mark.parametrize(
    ("r", "options", "cause"),
    [
        (0, {}, "no relation"),
        (4, {}, "full rank"),
        (1, {"candidates": 0}, "candidates must be"),
        (1, {"homogeneity": "lrm"}, "groups of two or more"),
        (1, {"homogeneity": ["lrm", "lrx"]}, "Did you mean"),
    ],
)
def test_refusals(r, options, cause):
    with pytest.raises(cv.CointvarError, match=cause):
        DANISH.fit(r).find_relations(**options)


def test_the_limit_of_size():
    walks = np.random.default_rng(0).standard_normal((80, 14)).cumsum(axis=0)
    with pytest.raises(cv.CointvarError, match="has 1 among 15"):
        cv.CVAR(walks, 1).fit(1).find_relations()


def test_the_flag():
    line = (
        "fit --example denmark --vars lrm,lry,ibo,ide --deterministic restricted_constant "
        "--seasonal --r 1 --find-relations --homogeneity lrm,lry --json"
    )
    printed = json.loads(CliRunner().invoke(app, line.split()).stdout)
    assert printed == DANISH.fit(1).find_relations(homogeneity=[["lrm", "lry"]]).to_dict()
