"""After an I(2) bootstrap the report searches on the kernels, and finds what NumPy finds."""

import pytest
from numpy.testing import assert_allclose
from samples import system

import cointvar as cv
from cointvar._display.strict_json import plain
from cointvar._estimation.kernels import checked
from cointvar._report.step import on_kernels
from cointvar._restrictions.product import ProductSearch

DATA = system(2, 60, 1, 0, 1)
FIT = cv.CVAR(DATA).fit(1, 0)
SEARCHES = {
    "variable_tests": lambda **more: FIT.variable_tests(**more).table.statistic,
    "find_relations": lambda **more: FIT.find_relations(level=1e-9, **more).table.statistic,
    "recursive_beta": lambda **more: FIT.recursive_beta(step=9, bootstrap=0, **more).beta,
    "recursive_ranks": lambda **more: FIT.recursive_ranks(step=9, **more).statistics,
}


@pytest.mark.parametrize("name", SEARCHES)
def test_a_search_uses_the_kernels_only_if_asked(name, monkeypatch):
    calls, real = [], checked.Checked.__call__
    monkeypatch.setattr(checked.Checked, "__call__", lambda *a: calls.append(a) or real(*a))
    right = SEARCHES[name]()
    assert right.size
    assert not calls
    assert_allclose(SEARCHES[name](compiled=True), right, rtol=1e-5, atol=1e-8)
    assert calls
    with pytest.raises(cv.CointvarError, match="compiled must be True or False, not 'no'"):
        SEARCHES[name](compiled="no")


def test_numpy_repeats_a_restricted_search_that_the_kernel_does_not_finish(monkeypatch):
    def gives_up(*arguments):
        found = real(*arguments)
        return found._replace(value=found.value + 1, converged=~found.converged)

    right, real = SEARCHES["find_relations"](), ProductSearch.search
    monkeypatch.setattr(ProductSearch, "search", gives_up)
    assert list(SEARCHES["find_relations"](compiled=True)) == list(right)


def test_the_code_of_the_report_asks_for_them_too():
    report = cv.analyze(DATA, 2, r=1, s=0, bootstrap=19, n_jobs=1).report(1)
    assert report.code.count("compiled=True") == len(SEARCHES)
    names = ("variable_tests", "relation_search", "recursive_beta", "recursive_ranks")
    exec(report.code, again := {"data": DATA})
    assert all(plain(again[name]) == plain(report.results[name]) for name in names)


@pytest.mark.parametrize(
    "options", [{"bootstrap": 0}, {"method": "two_step"}, {"order": 1}, {"s": None}]
)
def test_without_that_bootstrap_it_does_not(options):
    options = {"r": 1, "s": 0, "bootstrap": 5, "n_jobs": 1} | options
    assert not on_kernels(cv.analyze(DATA, 2, **options)._record)
