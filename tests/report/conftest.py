"""One report on data with awkward names, which several test files read."""

import numpy as np
import pytest
from samples import system

import cointvar as cv


@pytest.fixture(scope="session")
def names():
    return ["<script>alert(1)</script>", "a_b & 50%", "$x$ [red]", "=1+1 \x1b[31m\\end \u03c0"]


@pytest.fixture(scope="session")
def report(names):
    data = system(3, 70, 1, 3, 0).set_axis(names, axis=1)
    data.iloc[40] += 8 * np.eye(4)[0]
    return cv.analyze(data, 2, "constant", order=1, r=1, bootstrap=39).report(4)


@pytest.fixture(scope="session")
def page(report):
    return report.to_html()
