"""Large rank tables search on the kernel. Most of these tests lower the size at which they do."""

import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import I2_CASES

import cointvar as cv
from cointvar._estimation import second_order
from cointvar._estimation.kernels import checked, newton
from cointvar._estimation.second_order import SecondOrder
from cointvar._inference import engine
from cointvar._rank import searches

US = cv.datasets.load("us_money").iloc[:, :4]


def models_of(data, case="restricted_trend"):
    return SecondOrder(cv.CVAR(data, 3, case)._designs.of_order(2), ml=True, seed=0)


def statistics(table):
    return [solution.statistic for solution in table.values()]


def walks(p):
    return np.random.default_rng(1).standard_normal((120, p)).cumsum(axis=0).cumsum(axis=0)


@pytest.mark.parametrize("case", I2_CASES)
def test_the_kernel_finds_the_table_of_numpy(monkeypatch, case):
    monkeypatch.setattr(searches, "LARGE", 4)
    models = models_of(US, case)
    right, found = models.table(), searches.table(models)
    assert list(found) == list(right)
    assert_allclose(statistics(found), statistics(right), rtol=0, atol=1e-7)


def test_the_size_and_the_method_decide_on_the_kernel(monkeypatch):
    class KernelCalled(Exception):
        pass

    def called(*_):
        raise KernelCalled

    monkeypatch.setattr(checked.Checked, "__call__", called)
    monkeypatch.setattr(second_order, "hypotheses", lambda p: [(1, 0)])
    searches.table(models_of(walks(9)))
    large = models_of(walks(10))
    searches.table(SecondOrder(large.design, ml=False, seed=0))
    with pytest.raises(KernelCalled):
        searches.table(large)


def test_numpy_takes_over_from_a_broken_kernel_with_one_warning(monkeypatch):
    model = cv.CVAR(walks(3))
    right = model.rank_test().table
    monkeypatch.setattr(searches, "LARGE", 3)
    monkeypatch.setattr(checked, "_VERDICTS", {})
    monkeypatch.setattr(engine, "_WARNED", threading.Event())
    monkeypatch.setattr(newton, "minimise", None)
    with pytest.warns(cv.CointvarWarning, match="The rank table is using NumPy") as caught:
        found = model.rank_test().table
    assert len(caught) == 1
    assert found.equals(right)


def test_numpy_repeats_the_starts_that_the_kernel_leaves_unfinished(monkeypatch):
    def gives_up(profile, coords, starts, samples):
        return newton.Ends.before(starts)

    monkeypatch.setattr(searches, "LARGE", 3)
    monkeypatch.setitem(checked._VERDICTS, checked.MINIMISE, gives_up)
    models = models_of(walks(3))
    assert_array_equal(statistics(searches.table(models)), statistics(models.table()))
