"""The file of a saved fit: its refusals, and the files of earlier releases."""

import json
import os

import numpy as np
import pytest
from numpy.testing import assert_allclose
from saving.kinds_of_fit import FUNCTIONS, KEPT, fit_of, kept

import cointvar as cv
from cointvar._saving.file import checksum

TEXT = (KEPT / "text.json").read_text()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "fit.json"


@pytest.mark.parametrize("kind", json.loads((KEPT / "expected.json").read_text()))
def test_files_of_version_1_load(kind):
    expected = json.loads((KEPT / "expected.json").read_text())[kind]
    file = kept(kind)
    for function in {None, FUNCTIONS.get(kind)}:
        fit = cv.load(file, function=function)
        assert fit.lr_test.df == expected["df"]
        assert_allclose([fit.llf, fit.lr_test.statistic], expected["likelihoods"], rtol=1e-9)
        assert_allclose(fit.beta, json.loads(file.read_text())["estimates"]["beta"], atol=1e-7)
        assert_allclose(fit.std_errors.beta, np.array(expected["errors"], float), rtol=1e-4)
        forecast = fit.forecast(3).to_dict()["mean"]
        assert forecast["index"] == expected["forecast"]["index"]
        assert_allclose(forecast["data"], expected["forecast"]["data"], rtol=1e-7)


def edited(change):
    """A file with a valid checksum, as another program might write it."""
    document = json.loads(TEXT)
    change(document)
    return json.dumps(document | {"checksum": checksum(document)})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is damaged: it is not complete JSON"),
        (TEXT[: len(TEXT) // 2], "is damaged: it is not complete JSON"),
        ('{"a":' * 100_000, "is damaged"),
        (TEXT.replace('"seed": 0', '"seed": 1'), "do not match its checksum"),
        (TEXT.replace('"format_version": 1', '"format_version": 2'), "version 2.*Upgrade"),
        (TEXT.replace('"format_version": 1', '"format_version": "x"'), "is damaged"),
        ("date,a\n1970,1\n", "is not a saved fit"),
        ("[1]", "is not a saved fit"),
        ('{"model": {}, "llf": 1}', "is not a saved fit"),
        (edited(lambda d: d.pop("model")), "it lacks 'model'"),
        (edited(lambda d: d["model"]["data"]["rows"].pop()), "has the shape"),
        (edited(lambda d: d["model"].update(sample=[5, 10**9])), "outside the data"),
        (edited(lambda d: d["estimates"].update(llf=0.0)), "do not give its log-likelihood"),
        (edited(lambda d: d["fit"]["restrict"][1].update(text="alpha[a, 1] = 0")), "satisfy"),
        (edited(lambda d: d["fit"]["restrict"][0].update(kind="python")), "kind of restriction"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_file_gets_one_clear_error(text, message, path):
    path.write_text(text)
    with pytest.raises(cv.CointvarError, match=message):
        cv.load(path)


def test_a_file_survives_reformatting(path):
    text = json.dumps(json.loads(TEXT), indent=4, sort_keys=True).replace("\n", "\r\n")
    path.write_bytes(text.replace(" 0.0,", " 0,").encode("utf-8-sig"))
    assert cv.load(path).summary() == cv.load(KEPT / "text.json").summary()


def test_bad_paths_and_arguments(path):
    fit = cv.load(KEPT / "text.json")
    for call, message in [
        (lambda: cv.load(path), "cannot be read: No such file"),
        (lambda: cv.load(path.parent), "It is not a file"),
        (lambda: cv.load(3), "needs a path"),
        (lambda: cv.load(KEPT / "text.json", function=abs), "has no NonlinearRestriction"),
        (lambda: cv.load(KEPT / "function.json", function="f"), "function must be"),
        (lambda: fit.save(path / "fit.json"), "no folder"),
        (lambda: fit.save(path.parent), "is not a file"),
        (lambda: fit.save(None), "needs a path"),
    ]:
        with pytest.raises(cv.CointvarError, match=message):
            call()


def test_a_failed_write_leaves_the_old_file(path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path.write_text(TEXT)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(cv.CointvarError, match="No space left"):
        fit_of("i1").save(path)
    assert path.read_text() == TEXT
    assert list(path.parent.iterdir()) == [path]
