"""The choice of lags, of ranks and of the deterministic case."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from samples import system
from scipy import linalg
from statsmodels.multivariate.manova import MANOVA

import cointvar as cv
from cointvar._inference.sequence import first_accepted

US = cv.datasets.load("us_money")


@pytest.mark.parametrize(
    ("r", "s", "s2", "words"),
    [
        (1, 1, 1, "I(2) model with 1 stationary relation in levels and differences, 1 I(1) trend"),
        (0, 1, 1, "no stationary relation, 1 I(1) trend and 1 I(2) trend"),
        (0, 0, 2, "no stationary relation and 2 I(2) trends"),
        (1, 2, 0, "an I(1) model with 1 stationary relation and 2 common trends"),
        (0, 2, 0, "an I(1) model with no cointegration"),
        (3, 0, 0, "a VAR that is stationary"),
    ],
)
def test_true_ranks_are_selected_and_put_in_words(r, s, s2, words):
    model = cv.CVAR(system(2, 500, r, s, s2))
    ranks = model.rank_test(level=0.01)
    assert ranks.selected == ranks.recommended == (r, s)
    assert words in ranks.conclusion
    if not s2:
        assert model.rank_test(order=1, level=0.01).selected == r


def test_columns():
    model = cv.CVAR(system(0))
    assert list(model.rank_test().table) == ["r", "s", "statistic", "critical_value", "pvalue"]
    first = model.rank_test(order=1)
    assert list(first.table)[:4] == ["r", "statistic", "critical_value", "pvalue"]
    assert first.given_r is None
    assert first.bootstrap is None
    assert_allclose(first.table.max_statistic[::-1].cumsum()[::-1], first.table.statistic)


def test_a_missing_pvalue_decides_nothing():
    assert first_accepted([0.01, np.nan, 0.5], 0.05) == (1, False)
    assert first_accepted([0.01, 0.5, np.nan], 0.05) == (1, True)
    assert first_accepted([0.01, 0.05], 0.05) == (2, True)
    step = pd.Series(1.0 * (US.index >= "1980Q1"), US.index, name="step")
    model = cv.CVAR(US, restricted_regressors=step)
    ranks = model.rank_test(order=1)
    assert ranks.table.pvalue.isna().all()
    assert ranks.selected is None
    assert "no p-value" in ranks.conclusion
    assert model.select_deterministic(order=1).selected is None
    assert model.rank_test(order=1, bootstrap=99).selected in range(6)


def test_a_regressor_that_shifts_gets_a_note():
    for weights, noted in ((US.index >= "1980Q1", True), (US.index == "1980Q1", False)):
        model = cv.CVAR(US, regressors=pd.Series(1.0 * weights, US.index, name="d"))
        assert any("'d'" in note for note in model.rank_test(order=1).notes) == noted


def test_s_given_r_is_haldrups_equation_81():
    model = cv.CVAR(US, 2, "none")
    table, first = model.rank_test(method="two_step").given_r, model.fit(2)
    z0, z1 = np.diff(US, 2, axis=0), np.diff(US, axis=0)[:-1]
    given = z1 @ first.beta.to_numpy()
    y, x = z0 @ linalg.null_space(first.alpha.T), z1 @ linalg.null_space(first.beta.T)
    y, x = (z - given @ np.linalg.lstsq(given, z, rcond=None)[0] for z in (y, x))
    rho = np.sort(np.cos(linalg.subspace_angles(y, x)) ** 2)
    rows = table[table.r == 2]
    assert_allclose(rows.statistic, (-model.nobs * np.log1p(-rho)).cumsum()[::-1], rtol=1e-8)
    dists = [cv.distributions.rank(3 - s, 0, "none") for s in rows.s]
    assert_allclose(rows.critical_value, [dist.ppf(0.95) for dist in dists])


def test_lags_are_compared_on_a_common_sample():
    chosen = cv.CVAR(US, shifts="1980Q1").select_lags(4)
    fits = [cv.CVAR(US, k, shifts="1980Q1", sample=("1960Q1", None)).fit(5) for k in (1, 2, 3, 4)]
    assert chosen.nobs == 199
    assert_allclose(chosen.table.llf, [fit.llf for fit in fits])
    assert_allclose(chosen.table.statistic[1:], 2 * np.diff(chosen.table.llf))
    # A further lag brings one more of the shift's impulses with it.
    assert (chosen.table.df[1:] == 30).all()


def test_the_f_pvalues_of_lags_are_those_of_wilks_lambda():
    chosen, x = cv.CVAR(US, deterministic="constant").select_lags(3), US.to_numpy()
    z = np.column_stack([x[:-3], x[1:-2], x[2:-1], np.ones(len(x) - 3)])
    outside = MANOVA(x[3:], z).mv_test([("last", np.eye(5, 16))])["last"]["stat"]
    assert_allclose(chosen.table.f_pvalue[2], outside.loc["Wilks' lambda", "Pr > F"], rtol=1e-5)
    assert "Rely on the F p-values" in " ".join(str(chosen).split())
    assert "Rely" not in str(cv.CVAR(US).select_lags(1))


def test_true_lags_are_selected():
    x = np.random.default_rng(0).standard_normal((800, 2))
    for t in range(3, len(x)):
        x[t] += 0.5 * x[t - 1] + 0.4 * x[t - 3, ::-1]
    assert cv.CVAR(x).select_lags(6, level=0.01).selected == dict.fromkeys(
        ["aic", "hq", "bic", "lr"], 3
    )


def test_the_usual_most_lags_leave_room_for_the_dummies_and_the_sample():
    assert len(cv.CVAR(US).select_lags().table) == 8
    assert len(cv.CVAR(US, impulses="1959Q4").select_lags().table) == 3
    assert len(cv.CVAR(US[:40]).select_lags().table) == 2


@pytest.mark.parametrize(("drift", "case"), [(0.0, "restricted_constant"), (1.0, "constant")])
def test_ranks_and_case_are_selected_together(drift, case):
    joint = cv.CVAR(system(2, 500, drift=drift)).select_deterministic(level=0.01)
    assert (joint.deterministic, joint.selected) == (case, (1, 1))
    assert list(joint.table.deterministic[:3]) == list(joint.rank_tests)
    assert joint.to_dict()["selected"] == [1, 1]


def test_cases_in_turn_as_in_haldrups_note_36():
    model = cv.CVAR(system(2, 500, r=1, s=1, s2=0, drift=1.0))
    joint = model.select_deterministic(order=1, sequence="cases")
    assert list(joint.table.deterministic) == ["restricted_constant"] * 2 + ["constant"] * 2
    assert (joint.deterministic, joint.selected) == ("constant", 1)


def test_all_rejected_is_stationary_under_the_widest_case():
    joint = cv.CVAR(system(0, 300, r=2, s=0, s2=0)).select_deterministic()
    assert (joint.deterministic, joint.selected) == ("unrestricted_constant", (2, 0))
    assert "stationary" in joint.summary()
