"""Printed output of CATS, of R's vars and of JMulTi, by the calls that a user would make."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from shared_files import SHARED, needs_shared

import cointvar as cv

pytestmark = [needs_shared, pytest.mark.usefixtures("rough_laws")]


def printed(name):
    return json.loads((SHARED / "reference" / "published.json").read_text("utf-8"))[name]


def data_of(case):
    return cv.read(SHARED / "data" / case["model"]["data"])[case["model"]["variables"]]


def textbook_model(case):
    data = data_of(case)
    blip = data[[]].assign(dt754=0.0)
    blip.loc["1975Q4":"1976Q2", "dt754"] = [1, -0.5, -0.5]
    return cv.CVAR(data, 2, shifts="1983Q1", break_impulses=1, impulses="1976Q4", regressors=blip)


def test_eigenvectors_of_juselius_table_7_1():
    case = printed("juselius_table_7_1")
    ours = textbook_model(case).rank_test(order=1, n_jobs=1).eigenvectors
    theirs = np.array(case["eigenvectors"]).T
    expected = theirs * np.sign(theirs[0])
    assert_allclose(ours.loc[case["model"]["variables"]], expected, 0, case["tolerance"])
