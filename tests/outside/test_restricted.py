"""Restricted I(1) models against urca and gretl, whose scripts and output lie beside this file."""

import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cointvar as cv
from cointvar._restrictions import closed_form

HERE = Path(__file__).parent
DATA = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
MODEL = cv.CVAR(DATA, 2, "restricted_constant", seasonal=True)

ON_BETA = cv.LinearRestriction("beta", H=[[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1]])
ON_ALPHA = cv.LinearRestriction("alpha", H=[[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 2]])
URCA_TESTS = {
    "blrtest": ON_BETA,
    "alrtest": ON_ALPHA,
    "ablrtest": [ON_BETA, ON_ALPHA],
    "bh5lrtest": cv.LinearRestriction("beta", 1, h=[1, -1, 5, -5, -6]),
}
URCA = [line.split() for line in (HERE / "restricted.urca.txt").read_text().splitlines()[1:]]


@pytest.mark.parametrize("closed", [True, False], ids=["closed form", "search"])
@pytest.mark.parametrize("line", URCA, ids=lambda line: " ".join(line[:2]))
def test_urca(line, closed, monkeypatch):
    if not closed:
        monkeypatch.setattr(closed_form, "recognise", lambda space: None)
    fit = MODEL.fit(int(line[1]), restrict=URCA_TESTS[line[0]])
    statistic, df, *vector = map(float, line[2:])
    assert (fit.convergence.starts == 1) == closed
    assert fit.lr_test.statistic == pytest.approx(statistic, rel=1e-7)
    # ablrtest forgets the constant's row, and so counts fewer than blrtest and alrtest together.
    assert fit.lr_test.df == df + fit.r * (line[0] == "ablrtest")
    assert_allclose(fit.beta @ np.linalg.lstsq(fit.beta, vector)[0], vector, rtol=1e-4)


def printed(name):
    """Each of gretl's printed matrices of this name: its entries, and their standard errors."""
    text = (HERE / "restricted.gretl.txt").read_text()
    for block in re.findall(rf"^{name} \(.*?\)\n\n(.*?)\n\n", text, re.M | re.S):
        lines = block.splitlines()
        values = np.array([line.split()[1:] for line in lines if "(" not in line], float)
        errors = [re.findall(r"\((.*?)\)", line) for line in lines if "(" in line]
        yield values, np.array(errors, float)


DEMAND = "beta[:, 1] = (1, -1, a, -a, *)"
GRETL_FITS = [
    lambda: cv.CVAR(DATA, 2, seasonal=True).fit(2),
    lambda: MODEL.fit(1, restrict=DEMAND),
    lambda: MODEL.fit(1, restrict=DEMAND + "; alpha[:, 1] = (*, *, 0, 0)"),
    lambda: MODEL.fit(2, restrict=DEMAND + "; beta[:, 2] = (0, 0, 1, *, *)"),
]


@pytest.mark.parametrize("number", range(4))
def test_gretl_estimates_and_standard_errors(number):
    fit = GRETL_FITS[number]()
    for name in ("beta", "alpha"):
        values, errors = list(printed(name))[number]
        # gretl's switching stops at a gain of 2e-6, which leaves three or four digits.
        assert_allclose(getattr(fit, name), values, rtol=2e-3, atol=2e-5)
        # It prints none for the alpha of a model without restrictions.
        if errors.size:
            assert_allclose(fit.std_errors[name].fillna(0), errors, rtol=2e-3)
