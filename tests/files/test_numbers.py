"""Numbers as they are printed."""

import io
import math

import numpy as np
import pytest

from cointvar._errors import CointvarError, CointvarWarning
from cointvar._files.reading import read


def column(cells, separator="\t", beside=None, **options):
    rows = [["year", "x", "y"]]
    rows += [[str(1990 + k), cell, beside or str(k)] for k, cell in enumerate(cells)]
    text = "".join(
        separator.join('"' + c.replace('"', '""') + '"' for c in row) + "\n" for row in rows
    )
    return read(io.StringIO(text), **options)["x"].tolist()


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *[(cell, 1234.5) for cell in ["1,234.5", "1.234,5", "1 234,5", "1\u202f234.5", "1'234.5"]],
        *[
            (cell, 1234.5)
            for cell in ["$1,234.50", "1234,5 €", "1.2345e3", "1,2345E+03", "1.2345D3"]
        ],
        *[(cell, -1.5) for cell in ["\u22121.5", "(1.5)", "1,5-", "-$1.5", "- 1.5"]],
        *[
            (cell, 1.5)
            for cell in ["1.5 p", "1.5r", "1.5 bep", "1.5*", "1.5 (e)", "1.5 [2]", '="1.5"']
        ],
        ("12,34,567.5", 1234567.5),
        (".5", 0.5),
        ("TRUE", 1),
        ("-Inf", -math.inf),
    ],
)
def test_a_number_in_its_dress(cell, value):
    assert column(["1", cell, "3"]) == [1, value, 3]


@pytest.mark.parametrize(
    "mark",
    [
        "",
        ".",
        "..",
        "\u2026",
        ":",
        ": c",
        "-",
        "\u2013",
        "NA",
        "n.a.",
        "NaN",
        "#N/A",
        "#DIV/0!",
        "null",
        ".a",
    ],
)
def test_marks_of_a_missing_value(mark):
    np.testing.assert_array_equal(column(["1", mark, "3"]), [1, np.nan, 3])


@pytest.mark.parametrize(
    "cell", ["12k", "5 m", "1.2.3", "1,23,4", "1_000", "<0.5", "1-2", "--1", "1e", "1 2"]
)
def test_what_is_almost_a_number_is_refused(cell):
    with pytest.raises(CointvarError, match="at 1991, which is not a number"):
        column(["1", cell, "3"])


@pytest.mark.parametrize(
    ("cells", "separator"), [(["1,234", "1,250"], ","), (["1.234", "1.250"], ";")]
)
def test_three_digits_after_the_only_separator_are_ambiguous(cells, separator):
    with pytest.raises(CointvarError, match=r"decimal point and.*decimal comma.*--decimal"):
        column(cells, separator)
    as_point, as_comma = (column(cells, separator, decimal=mark)[0] for mark in ("point", "comma"))
    assert (as_point, as_comma) == ((1234, 1.234) if separator == "," else (1.234, 1234))


def test_the_rest_of_the_file_decides():
    assert column(["1.234", "1.250"], ";", beside="0,5") == [1234, 1250]
    assert column(["1.234", "1.250"], ";", beside="0.5") == [1.234, 1.25]
    assert column(["1,234", "1,250"], ",", beside="0.5") == [1234, 1250]
    assert column(["1.234", "1.250"], ",") == [1.234, 1.25]


def test_a_series_that_crosses_a_thousand_decides():
    assert column(["987", "1,012"], ",") == column(["987", "1.012"], ";") == [987, 1012]


def test_a_per_cent_sign_is_dropped_and_nothing_rescaled():
    assert column(["5.2%", "-1 %"]) == [5.2, -1]
    with pytest.warns(CointvarWarning, match="per cent sign at 1991"):
        column(["0.05", "5.2%"])


def test_a_stray_comma_does_not_become_a_thousand():
    with pytest.raises(CointvarError, match=r"'1,234' at 1991.*far from"):
        column(["1.25", "1,234", "1.5"])
    assert column(["1.25", "1,234", "1.5"], decimal="point") == [1.25, 1234, 1.5]
