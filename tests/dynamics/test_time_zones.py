"""Date arguments for times of day that have a time zone."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from samples import system

import cointvar as cv

# The clocks go back at row 99, so the rows 98 and 99 are both at 02:00.
HOURS = pd.date_range("2021-10-27", periods=160, freq="h", tz="Europe/Paris")
DATA = system(2, 160, r=1, s=1, s2=0).set_axis(HOURS)
PLAIN = DATA.reset_index(drop=True)
SPELLINGS = {
    "label": lambda t: t,
    "other zone": lambda t: t.tz_convert("Asia/Kolkata"),
    "datetime": lambda t: t.to_pydatetime(),
    "text": str,
    "text in UTC": lambda t: t.tz_convert("UTC").strftime("%Y-%m-%dT%H:%MZ"),
    "text in the west": lambda t: t.tz_convert("America/St_Johns").isoformat(),
    "local": lambda t: t.tz_localize(None),
    "local text": lambda t: t.strftime("%Y-%m-%d %H:%M"),
    "local period": lambda t: t.tz_localize(None).to_period("h"),
}
ROWS = {"impulses": 30, "transitory": 110, "shifts": 60, "trend_breaks": 120}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_date_argument_lands_on_its_row(spelling):
    def when(row):
        return SPELLINGS[spelling](HOURS[row])

    dated = {name: when(row) for name, row in ROWS.items()}
    fit = cv.CVAR(DATA, sample=(when(5), when(150)), **dated).fit(1)
    plain = cv.CVAR(PLAIN, sample=(5, 150), **ROWS).fit(1)
    assert fit.llf == pytest.approx(plain.llf, abs=1e-9)
    assert fit.resid.index.equals(HOURS[5:151])
    assert fit.forecast(1, origin=when(130)).origin == HOURS[130]


def test_results_keep_the_zone_and_their_dates_can_be_given_back():
    fit = cv.CVAR(DATA, impulses=HOURS[98:100]).fit(1)
    assert cv.CVAR(DATA, impulses=fit.to_dict()["model"]["impulses"]).fit(1).llf == fit.llf
    assert fit.forecast(2).mean.index[-1] == HOURS[-1] + pd.Timedelta(hours=2)
    assert len(fit.recursive_beta(start=HOURS[155], step=1, bootstrap=0).to_dict()) > 0


def test_a_repeated_or_skipped_local_time_is_refused():
    with pytest.raises(cv.CointvarError, match=r"could be .*02:00:00\+02:00 or .*02:00:00\+01:00"):
        cv.CVAR(DATA, impulses="2021-10-31 02:00")
    spring = DATA.set_axis(pd.date_range("2021-03-25", periods=160, freq="h", tz="Europe/Paris"))
    with pytest.raises(cv.CointvarError, match="no time 2021-03-28 02:00:00 in Europe/Paris"):
        cv.CVAR(spring, impulses="2021-03-28 02:00")


def test_other_series_are_matched_by_the_instant():
    data = DATA[:90]
    expected = cv.CVAR(data[["a"]], exogenous=data["b"]).fit(1).resid
    for other in (data["b"].tz_convert("Asia/Tokyo"), data["b"].tz_localize(None)):
        assert_allclose(cv.CVAR(data[["a"]], exogenous=other).fit(1).resid, expected)
    with pytest.raises(cv.CointvarError, match="have no time zone"):
        cv.CVAR(data[["a"]].tz_localize(None), exogenous=data["b"])


def test_times_that_read_moved_to_utc_need_their_offset(tmp_path):
    DATA.to_csv(whole := tmp_path / "whole.csv", index_label="time")
    DATA[150:].to_csv(last := tmp_path / "last.csv", index_label="time")
    fit = cv.CVAR(cv.read(whole), impulses=str(HOURS[30])).fit(1)
    assert fit.llf == pytest.approx(cv.CVAR(PLAIN, impulses=30).fit(1).llf)
    for call in (
        lambda: cv.CVAR(cv.read(whole), impulses="2021-10-28 06:00"),
        lambda: fit.forecast(1, origin="2021-10-28 06:00"),
    ):
        with pytest.raises(cv.CointvarError, match="could be local time or UTC"):
            call()
    with pytest.raises(cv.CointvarError, match="the model's were moved to UTC"):
        fit.relations(cv.read(last))
