"""A few seeded samples of the experiment in scripts/search_misses.py, on the US model."""

from pathlib import Path

import pytest

import cointvar as cv

MODEL = cv.CVAR(cv.datasets.load("us_money"), lags=3)


@pytest.fixture
def experiment(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[2] / "scripts")
    import search_misses

    return search_misses


def misses(experiment, fit, sizes):
    table = experiment.compared(experiment.Cell("US", fit), sizes, 100, None)
    return experiment.summary(table).missed["US"]


def test_the_searches_find_the_maximum_where_one_start_does_not(experiment):
    sizes = dict.fromkeys([*experiment.SEARCHES, "tau"], 40)
    missed = misses(experiment, MODEL.fit(2, 0), sizes)
    assert missed["auto"] == missed["bootstrap"] == 0
    assert missed["tau"] > 0


def test_under_restrictions(experiment):
    fit = MODEL.fit(2, 1, restrict=experiment.restrictions("US"))
    missed = misses(experiment, fit, {"200_starts": 8, "auto": 1, "bootstrap": 8})
    assert missed["auto"] == missed["bootstrap"] == 0
