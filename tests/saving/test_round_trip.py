"""A loaded fit gives what the original gave."""

import dataclasses
import inspect
import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal
from samples import system
from saving.kinds_of_fit import FITS, FUNCTIONS, INDEXES, H, fit_of, kept, results

import cointvar as cv
from cointvar._estimation import search
from cointvar._restrictions import maximum
from cointvar._saving.file import checksum

# Each case has its own index, and terms drawn from its own seed. A few kinds of fit take seconds
# to find, so the later tests load those from the kept files instead.
SLOW = {"function": "text", "scaled function": "i1"}
DERIVED = ("alpha2", "delta entry", "gamma")
KINDS = [SLOW.get(kind, kind) for kind in FITS if kind not in DERIVED]
CASES = [
    (KINDS[seed % len(KINDS)], list(INDEXES)[seed % len(INDEXES)], seed)
    for seed in range(max(len(KINDS), len(INDEXES)))
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "fit.json"


@pytest.mark.parametrize(("kind", "index", "seed"), CASES)
def test_every_result_is_the_same_to_the_last_digit(kind, index, seed, path, monkeypatch):
    fit = fit_of(kind, index, seed)
    fit.save(path)
    with monkeypatch.context() as patch:
        patch.setattr(maximum, "maximise", None)
        patch.setattr(search, "search", None)
        loaded = cv.load(path, function=FUNCTIONS.get(kind))
    assert type(loaded) is type(fit)
    for old, new in zip(results(fit), results(loaded), strict=True):
        assert (new.summary(), new.to_dict()) == (old.summary(), old.to_dict())
    assert loaded.resid.index.equals(fit.resid.index) or index == "dateutil hours"
    assert repr(loaded.resid) == repr(fit.resid)
    old, new = (f._solved.fitted.spec for f in (fit, loaded))
    for name in {f.name for f in dataclasses.fields(old)} - {"index", "future"}:
        assert_equal(getattr(new, name), getattr(old, name))

    def bootstrap(fit):
        return fit.forecast(2, level=0.5, bootstrap=4, seed=5, n_jobs=1)

    assert bootstrap(loaded).to_dict() == bootstrap(fit).to_dict()
    text = path.read_text()
    loaded.save(path)
    assert path.read_text() == text


def test_every_argument_is_in_the_file(path):
    fit_of("i1").save(path)
    saved = json.loads(path.read_text())
    assert set(inspect.signature(cv.CVAR).parameters) <= set(saved["model"])
    assert set(inspect.signature(cv.CVAR.fit).parameters) == {"self", *saved["fit"]}
    assert [f.name for f in dataclasses.fields(cv.NonlinearRestriction)] == ["function", "start"]


@pytest.mark.parametrize("kind", FUNCTIONS)
def test_without_its_function_a_fit_has_its_results_and_refuses_to_search(kind, path):
    fit = cv.load(kept(kind), function=FUNCTIONS[kind])
    fit.save(path)
    cv.load(path).save(path)
    loaded = pickle.loads(pickle.dumps(cv.load(path)))
    for old, new in zip(results(fit), results(loaded), strict=True):
        assert new.summary() == old.summary()
    for name, errors in fit.std_errors.items():
        assert_allclose(loaded.std_errors[name], errors, rtol=1e-6)
    for call in (
        lambda: loaded.forecast(1, level=0.5, bootstrap=4, n_jobs=1),
        lambda: loaded.weak_exogeneity("a"),
        lambda: loaded.recursive_beta(bootstrap=0, n_jobs=1),
    ):
        with pytest.raises(cv.CointvarError, match=r"cv.load\(path, function=f\)"):
            call()
    assert cv.load(path, function=FUNCTIONS[kind]).llf == fit.llf
    with pytest.raises(cv.CointvarError, match="not the one with which"):
        cv.load(path, function=lambda theta: FUNCTIONS[kind](2 * theta))


@pytest.mark.parametrize("kind", ["text", "matrices", "function", *DERIVED])
def test_the_matrices_suffice_without_the_coordinates(kind, path):
    fit = cv.load(kept(kind))
    fit.save(path)
    saved = json.loads(path.read_text())
    saved["estimates"]["coordinates"].reverse()
    path.write_text(json.dumps(saved | {"checksum": checksum(saved)}))
    assert cv.load(path).summary() == fit.summary()


def test_later_changes_to_the_arguments_do_not_reach_the_file(path):
    matrix, data = H.copy(), system(0, 60, s=2, s2=0).to_numpy(copy=True)
    data[-1, 0] = np.inf
    fit = cv.CVAR(data, sample=(None, 57)).fit(1, restrict=cv.LinearRestriction("beta", H=matrix))
    matrix[1, 0], data[:] = 5, 0
    fit.save(path)
    assert cv.load(path).to_dict() == fit.to_dict()
