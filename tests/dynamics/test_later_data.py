"""Applying a fit to later data gives what the whole record gives, or says why it cannot."""

import numpy as np
import pandas as pd
import pytest
from dynamic_models import DATA, DUMMIES, OUTSIDE, trends_of
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from samples import system

import cointvar as cv

PAIR = system(5, 200, r=1, s=1, s2=0, drift=0.3).reset_index(drop=True)
PAIR["a"] += 0.2 * np.arange(200)
WEEKDAYS = pd.bdate_range("2015-01-01", periods=220)
# A holiday falls between the rows 149 and 150, where the samples below end.
TRADING = WEEKDAYS.delete([20, 61, 62, 100, 154, 170, 190])[:200]
INDEXES = {
    "quarters": pd.period_range("1950Q3", periods=200, freq="Q"),
    "month ends": pd.date_range("1990-01-31", periods=200, freq="ME"),
    "weeks": pd.date_range("2001-01-05", periods=200, freq="7D"),
    "weeks of the year": pd.DatetimeIndex(
        [pd.Timestamp(2001 + w // 52, 1, 1) + pd.Timedelta(weeks=w % 52) for w in range(200)]
    ),
    "weekdays": WEEKDAYS[:200],
    "trading days": TRADING,
    "hours": pd.date_range("2021-10-25", periods=200, freq="h"),
    "local hours": pd.date_range("2021-10-25", periods=200, freq="h", tz="Europe/Paris"),
    "numbers": pd.RangeIndex(200),
    "tens": pd.RangeIndex(30, 2030, 10),
}


def early(data, case="restricted_trend", **terms):
    return cv.CVAR(data.iloc[:150], 2, case, **terms).fit(1)


@pytest.mark.parametrize("kind", INDEXES)
def test_any_later_rows_give_what_a_model_of_the_whole_record_gives(kind):
    data = PAIR.set_axis(INDEXES[kind])
    terms = {"seasonal": 5 if "days" in kind else 4, "trend_breaks": data.index[70]}
    fit, whole = early(data, **terms), cv.CVAR(data, 2, sample=(None, data.index[149]), **terms)
    expected = whole.fit(1).forecast(3, origin=data.index[-1]).mean
    t = np.arange(1, 201)
    by_hand = np.column_stack([data, t, np.maximum(t - 70, 0)]) @ fit.beta.to_numpy()
    for top in (0, 140, 150) if kind == "trading days" else (0, 140, 150, 198):
        assert_frame_equal(fit.forecast(3, data.iloc[top:]).mean, expected, check_freq=False)
        assert_allclose(fit.relations(data.iloc[top:]), by_hand[max(top, 2) :])
    one = fit.forecast(1, data.iloc[150:151])
    assert_allclose(one.mean, whole.fit(1).forecast(1, origin=data.index[150]).mean)
    assert any("holidays" in note for note in one.notes) == (kind == "trading days")


def test_holidays_in_a_long_gap_are_estimated_with_a_warning_if_they_matter():
    data = PAIR.set_axis(TRADING)
    with pytest.warns(cv.CointvarWarning, match="not known.*trend.*from 2015-08-04 on"):
        assert "estimated" in early(data).forecast(1, data.tail(5)).notes[0]
    fit = early(data, "restricted_constant")
    assert_allclose(fit.forecast(2, data.tail(5)).mean, fit.forecast(2, data).mean)


def test_days_whose_gaps_were_dropped_continue(tmp_path):
    days = pd.date_range("2020-01-01", periods=204).delete([30, 31, 152, 180])
    PAIR.set_axis(days).to_csv(tmp_path / "coins.csv", index_label="date")
    data = cv.read(tmp_path / "coins.csv", gaps="drop")
    assert_allclose(early(data).relations(data[150:]), early(PAIR).relations(PAIR[150:]))


def test_undated_rows_are_placed_by_their_values_or_refused():
    data = PAIR.set_axis(INDEXES["quarters"])
    fit, rows = early(data), data.to_numpy()
    for part in (rows, rows[149:]):
        assert_frame_equal(fit.forecast(2, part).mean, fit.forecast(2, data).mean)
    late_start = cv.CVAR(data.iloc[30:150]).fit(1)
    assert_frame_equal(late_start.relations(rows), late_start.relations(data))
    for call in (fit.relations, fit.common_trends, lambda x: fit.forecast(1, x)):
        with pytest.raises(cv.CointvarError, match=r"cannot be placed.*trend. Give the rows dates"):
            call(rows[-5:])
    with pytest.raises(cv.CointvarError, match=r"index=range\(150, 155\)"):
        early(PAIR).relations(rows[150:155])
    with pytest.warns(cv.CointvarWarning, match="taken to begin at its first row"):
        fit.relations(rows + 1)


def test_undated_rows_keep_their_own_labels_where_their_place_does_not_matter():
    data = PAIR.set_axis(INDEXES["quarters"])
    fit, rows = early(data, "constant", impulses=data.index[4]), data.to_numpy()[-4:]
    found = fit.forecast(2, rows)
    assert_allclose(found.mean, fit.forecast(2, data).mean)
    assert found.mean.index.tolist() == [4, 5]
    assert not any("after the origin" in note for note in found.notes)
    seasonal = early(data, "constant", seasonal=True)
    assert_allclose(seasonal.relations(rows), seasonal.relations(data).tail(4))
    with pytest.raises(cv.CointvarError, match="seasonal dummies"):
        seasonal.forecast(1, rows)
    with pytest.raises(cv.CointvarError, match="Bootstrap intervals depend"):
        fit.forecast(1, rows, bootstrap=39)


def test_the_tail_of_a_simulation_keeps_its_place():
    process = cv.Process.i1([-0.5, 0], [1, -1], trend=[0.1, 0], seasonal=np.eye(3, 2))
    sample = process.simulate(nobs=50)
    assert_frame_equal(process.forecast(2, sample.tail(3)).mean, process.forecast(2, sample).mean)


def test_an_i2_fit_with_every_term_continues():
    fit = cv.CVAR(DATA[:100], 3, exogenous=OUTSIDE["x"][:100], **DUMMIES).fit(2, 1)
    data = DATA.join(OUTSIDE)
    whole, later = trends_of(fit, data), trends_of(fit, data[100:])
    assert_frame_equal(fit.relations(), trends_of(fit).relations)
    assert_frame_equal(fit.relations(data[100:]), whole.relations.tail(20))
    assert_frame_equal(later.relations, whole.relations.tail(17))
    # Revised data do not take a difference from the old ones.
    assert fit.relations(data[99:] + 1).index[0] == data.index[100]
    with pytest.raises(cv.CointvarError, match=r"no value of 'x' at 1995Q1. Give it in data"):
        fit.relations(DATA[100:])
    assert_allclose(
        fit.forecast(4, DATA[:110], exogenous=OUTSIDE["x"]).mean,
        fit.forecast(4, data.assign(a=DATA["a"][:110])).mean,
    )


def test_dummies_before_later_data_leave_no_false_transient():
    fit = cv.CVAR(DATA[:100], 3, **DUMMIES).fit(2, 1)
    whole, later = (trends_of(fit, x).decomposition["stationary"] for x in (DATA, DATA[81:]))
    assert_allclose(later, whole.loc[later.index], atol=1e-7)


def test_bootstrap_intervals_from_later_data_are_those_from_a_later_origin():
    options = {"bootstrap": 39, "n_jobs": 1}
    whole = cv.CVAR(PAIR, sample=(None, 149)).fit(1).forecast(2, origin=199, **options)
    assert_allclose(early(PAIR).forecast(2, PAIR.tail(4), **options).upper, whole.upper)


@pytest.mark.parametrize("kind", ["quarters", "trading days", "local hours", "tens"])
@pytest.mark.parametrize("argument", ["exogenous", "regressors", "restricted_regressors"])
def test_future_values_that_the_model_holds_are_used(kind, argument):
    data = PAIR.set_axis(INDEXES[kind])
    fit = early(data[["a"]], **{argument: data["b"]})
    found = fit.forecast(30).mean
    assert_allclose(found, fit.forecast(30, **{argument: data["b"].to_numpy()[150:180]}).mean)
    assert found.index.equals(cv.CVAR(data).data.index[150:180])
    short = early(data[["a"]], **{argument: data["b"].iloc[:150]})
    assert_frame_equal(short.forecast(30, **{argument: data["b"].iloc[150:]}).mean, found)
    with pytest.raises(cv.CointvarError, match="no value of 'b'"):
        fit.forecast(51)


def test_future_values_follow_labels_that_have_no_next_one():
    data = PAIR.set_axis([f"row {chr(0x4E00 + i)}" for i in range(200)])
    found = early(data[["a"]], exogenous=data["b"]).forecast(3).mean
    assert found.index.equals(data.index[150:153])
    assert_allclose(
        found, cv.CVAR(PAIR[["a"]], exogenous=PAIR["b"], sample=(2, 149)).fit(1).forecast(3).mean
    )


def test_data_in_other_units_get_a_note():
    fit = early(PAIR)
    assert "new values of b differ greatly" in fit.forecast(1, PAIR[100:].add([0.1, 9])).notes[0]
    assert not any("differ" in note for note in fit.forecast(1, PAIR[100:] + 0.1).notes)


@pytest.mark.parametrize(
    ("kind", "given", "message"),
    [
        ("quarters", pd.period_range("2000-01", periods=5, freq="M"), "same frequency"),
        ("quarters", pd.period_range("1900Q1", periods=5, freq="Q"), "reach the model's dates"),
        ("trading days", WEEKDAYS[18:23], "have 2015-01-29 where the model has 2015-01-30"),
        ("trading days", pd.date_range("2015-08-06", periods=5), "same frequency"),
        ("local hours", INDEXES["local hours"][150::2][:5], "same frequency"),
        ("numbers", pd.RangeIndex(10**12, 10**12 + 5), "more than 1,000,000 periods after"),
    ],
)
def test_dates_that_do_not_fit_are_refused(kind, given, message):
    with pytest.raises(cv.CointvarError, match=message):
        early(PAIR.set_axis(INDEXES[kind])).relations(PAIR.tail(5).set_axis(given))
