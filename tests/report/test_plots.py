"""The plots: that they draw the results' own numbers, at their dates, and touch nothing else."""

import io
import subprocess
import sys

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from samples import system

import cointvar as cv
from cointvar._plots import bars, paths, points
from cointvar._plots.tiles import _axes, tiles

NAMES = ["$\\bad{$", "_b", "<c> & 50%"]
DATA = system(2, 60).set_axis(NAMES, axis=1)
MODEL = cv.CVAR(DATA)
FIT, FIRST = MODEL.fit(1, 1), MODEL.fit(1)
TRENDS = FIT.common_trends()


def lines(figure, panel=0, line=0):
    return figure.axes[panel].lines[line].get_ydata()


@pytest.mark.parametrize(
    ("plot", "panel", "expected"),
    [
        (MODEL.plot, 3, lambda: DATA["_b"].diff()),
        (FIT.plot, 0, lambda: TRENDS.relations[1]),
        (lambda: FIT.plot("trends"), 1, lambda: TRENDS.trends1[1]),
        (lambda: FIT.plot("residuals"), 2, lambda: FIT.diagnostics().std_resid[NAMES[2]]),
        (lambda: TRENDS.plot("decomposition", "_b"), 0, lambda: TRENDS.decomposition["i2", "_b"]),
        (
            lambda: FIT.impulse_response(6).plot("_b", NAMES[0]),
            0,
            lambda: FIT.impulse_response(6).responses[NAMES[0], "_b"],
        ),
    ],
)
def test_a_panel_draws_its_frame(plot, panel, expected):
    figure = plot()
    assert isinstance(figure, Figure)
    np.testing.assert_array_equal(lines(figure, panel), expected())


def test_stability():
    test, beta, ranks = (
        FIRST.break_test(bootstrap=0),
        FIRST.recursive_beta(bootstrap=0),
        FIRST.recursive_ranks(),
    )
    np.testing.assert_array_equal(lines(test.plot()), test.path)
    assert lines(test.plot(), 0, 1)[0] == test.critical_values[0.05]
    figure = beta.plot()
    np.testing.assert_array_equal(lines(figure, -1), beta.beta[1, "trend"])
    np.testing.assert_array_equal(
        lines(ranks.plot(1)), (ranks.statistics / ranks.critical_values)[1]
    )


def test_the_roots_are_all_there():
    imposed, *others = FIT.diagnostics(shuffles=0).plot("roots").axes[0].lines[3:]
    assert list(imposed.get_xdata()) == [1] * 3
    drawn = np.concatenate([x.get_xdata() + 1j * x.get_ydata() for x in (imposed, *others)])
    np.testing.assert_array_equal(np.sort(drawn), np.sort(FIT.roots))


def test_a_fan_reaches_the_intervals_limits():
    found = FIT.forecast(4)
    axes = found.plot("_b", history=3).axes[0]
    np.testing.assert_array_equal(
        lines(axes.figure, 0, 1), [DATA["_b"].iloc[-1], *found.mean["_b"]]
    )
    widest, *inner = (set(band.get_paths()[0].vertices[:, 1]) for band in axes.collections)
    assert {*found.lower["_b"], *found.upper["_b"]} < widest
    assert len(inner) == 2
    assert axes.lines[1].get_xdata()[-1] == np.datetime64("1985-10-01")


def test_bootstrap_distributions():
    ranks = MODEL.rank_test(1, bootstrap=39)
    test = MODEL.fit(1, restrict="alpha[_b, *] = 0").bootstrap_lr_test(39)
    row = ranks.table.iloc[1]
    for figure, draws, statistic, pvalue in [
        (ranks.plot(1), ranks.draws[1], row.statistic, row.bootstrap_pvalue),
        (test.plot(), test.draws, test.statistic, test.pvalue),
    ]:
        counts, edges, _ = figure.axes[0].patches[0].get_data()
        assert (counts.sum(), edges[-1]) == (39, draws.max())
        assert figure.axes[0].lines[-1].get_xdata()[0] == statistic
        assert (1 + (draws >= statistic).sum()) / 40 == pvalue


@pytest.mark.parametrize(
    ("index", "tick"),
    [
        (DATA.index, "1980"),
        (pd.period_range("1500", periods=60, freq="Y"), "1520"),
        (pd.period_range("0900", periods=60, freq="Y"), "920"),
        (pd.bdate_range("2020-01-06", periods=60), "Feb"),
        (pd.RangeIndex(60), "20"),
    ],
)
def test_axes_are_dated(index, tick):
    axes = cv.CVAR(DATA.set_axis(index)).plot("_b", 0).axes[0]
    assert tick in [label.get_text() for label in axes.get_xticklabels()]


def test_names_stay_text_and_the_settings_stay_as_they_are():
    before = matplotlib.rcParams.copy()
    figure, image = FIT.variance_decomposition(3).plot(NAMES[0]), io.StringIO()
    assert [text.get_text().strip() for text in figure.legends[0].get_texts()] == NAMES
    assert figure._repr_png_().startswith(b"\x89PNG")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(image, format="svg")
    assert f">{NAMES[0]}</text>" in image.getvalue()
    assert dict.items(matplotlib.rcParams) == dict.items(before)


def test_a_tile_keeps_nothing_of_the_one_before():
    series, ahead = DATA["_b"], FIT.forecast(4).mean["_b"]
    roots = pd.DataFrame({"real": [0.5], "imag": 0.0, "modulus": 0.5, "imposed": False})
    draws = [
        points.roots(roots),
        paths.against(1e7 * series.abs(), 1.0, ("statistic", "bound")),
        points.replications(series, 1.0, 2.0, 0.05),
        bars.contributions(DATA[:9], "total"),
        paths.fan(series, ahead, {"band": (ahead - 1, ahead + 1)}, ahead),
        paths.stacked(DATA[:4].abs().reset_index(drop=True)),
        paths.line(series * np.nan),
    ]
    panels = [("panel", draw) for draw in draws]
    alone = [_axes.cache_clear() or tiles([panel], False)[0] for panel in panels]
    with pytest.raises(ZeroDivisionError):
        tiles([("broken", lambda axes: draws[1](axes) or 1 / 0)], False)
    assert tiles(panels + panels[::-1], False)[:-1] == alone + alone[::-1]


def test_matplotlib_loads_on_first_use_and_pyplot_only_to_show():
    program = (
        "import sys, cointvar as cv; model = cv.CVAR(cv.datasets.load('denmark')); model.fit(1)\n"
        "assert 'matplotlib' not in sys.modules\n"
        "figure = model.plot('lrm', 0); assert 'matplotlib.pyplot' not in sys.modules\n"
        "import matplotlib.pyplot as plt; plt.switch_backend('agg'); figure.show()\n"
        "assert plt.gcf() is figure"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("plot", "cause"),
    [
        (lambda: MODEL.plot("_c"), "no '_c' to plot"),
        (lambda: MODEL.plot([]), "nothing to plot"),
        (lambda: MODEL.plot(differences=3), "0, 1 or 2"),
        (lambda: FIT.plot("root"), "Did you mean 'roots'"),
        (lambda: MODEL.fit(0, 0).plot(), "no relation to plot"),
        (lambda: MODEL.rank_test(1).plot(), "bootstrap=999"),
    ],
)
def test_refusals(plot, cause):
    with pytest.raises(cv.CointvarError, match=cause):
        plot()
