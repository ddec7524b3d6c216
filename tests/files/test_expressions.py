"""The language of ``--vars``."""

import numpy as np
import pandas as pd
import pytest

from cointvar._errors import CointvarError
from cointvar._files.expressions import variables
from cointvar._files.grammar import MAX_LENGTH, MAX_NESTING

NAN = np.nan
A, B = np.array([1.0, 2, 4, 8]), np.array([3.0, 1, 0, -2])
INDEX = pd.period_range("1973Q3", periods=4, freq="Q")
FRAME = pd.DataFrame({"a": A, "b": B, "late": [NAN, 1, 2, NAN], "holed": [1, NAN, 2, 3]}, INDEX)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("log(a)", np.log(A)),
        ("exp(b) + sqrt(a)", np.exp(B) + np.sqrt(A)),
        ("a - b - 1", A - B - 1),
        ("a/2/4e-1", A / 2 / 0.4),
        ("1+a*(b-.5)", 1 + A * (B - 0.5)),
        ("-a^2", -(A**2)),
        ("2**-a^2", 2 ** -(A**2)),
        ("diff(a)", [NAN, 1, 2, 4]),
        ("diff(diff(a))", [NAN, NAN, 1, 2]),
        ("diff(a, 2)", [NAN, NAN, 3, 6]),
        ("lag(a)", [NAN, 1, 2, 4]),
        ("lag(a, 9)", [NAN] * 4),
        ("cumsum(late)", [NAN, 1, 3, NAN]),
        ("late^0", [NAN, 1, 1, NAN]),
        ("at(1973Q4)", [0, 1, 0, 0]),
        ("a * since(1974(1))", [0, 0, 4, 8]),
        ("since('Q2 1974')", [0, 0, 0, 1]),
        ("+".join(["a"] * 3000), 3000 * A),
    ],
    ids=lambda value: str(value)[:20],
)
def test_values(text, expected):
    np.testing.assert_array_equal(variables(FRAME, f"x = {text}")["x"], expected)


def test_names_and_order():
    frame = variables(FRAME, "b, p = log(a),\n dp=diff(p), a*2, 'my name' = a, a=a,")
    assert list(frame) == ["b", "p", "dp", "a*2", "my name", "a"]
    assert frame.index.equals(INDEX)
    np.testing.assert_allclose(frame["dp"][1:], np.log(2))


@pytest.mark.parametrize(
    "name",
    [
        *["real GDP", "Løn (kr.)", "GDP, real", "Index 2010=100", "10-year yield", "M1/GDP", "log"],
        *["All groups ;  Australia ;", "people's money", "3m", "% change", "a b", "\u7269\u4ef7"],
    ],
)
def test_unusual_names_work_bare_and_quoted(name):
    frame = FRAME.assign(**{name: 2 * A})
    result = variables(frame, f'{name}, x=log({name})/2, y="{name}"-a, z=`{name}`')
    np.testing.assert_array_equal(result, np.column_stack([2 * A, np.log(2 * A) / 2, A, 2 * A]))


def test_an_accent_matches_in_either_unicode_form():
    assert variables(FRAME.assign(**{"caf\u00e9": A}), "x=cafe\u0301")["x"].tolist() == [*A]


def test_a_name_that_is_also_a_formula_needs_quotes():
    frame = FRAME.assign(**{"a-b": 7.0, "10": 5.0})
    for text in ("a-b", "a/10"):
        with pytest.raises(CointvarError, match="also be read as a formula"):
            variables(frame, text)
    assert variables(frame, "'a-b', x='a'-'b', 10").iloc[0].tolist() == [7, -2, 5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("log(b)", r"log\(b\).*b is 0 at 1974Q1"),
        ("sqrt(b)", "b is -2 at 1974Q2"),
        ("a/(b-1)", r"b-1 is 0 at 1973Q4.*zero"),
        ("exp(100*a)", "800 at 1974Q2.*not a finite"),
        ("b^0.5", "b is -2 at 1974Q2"),
        ("cumsum(holed)", "holed is missing at 1973Q4"),
        ("x=log(latte)", "no series named 'latte'. Did you mean 'late'"),
        ("LATE", "Did you mean 'late'"),
        ("'holes'", "Did you mean 'holed'"),
        ("ln(a)", "no function 'ln'. Did you mean 'log'"),
        ("at(1980Q1)", r"at\(1980Q1\).*outside"),
        ("a b", "a comma or an operator after 'a'"),
        ("log(a", "closing parenthesis"),
        ("a +", "a name or a number"),
        ("x=", "a name or a number"),
        ("'a", "not closed"),
        ("lag(a, 0)", "whole number"),
        ("a, a", "twice"),
        ("a*0,5", "uses no series"),
        ("a=log(a), diff(a)", "another name"),
        (" ", "empty"),
        ("__import__('os').getcwd()", "no function"),
        ("(" * (MAX_NESTING + 1) + "a" + ")" * (MAX_NESTING + 1), "nests more than"),
        ("-" * 5000 + "a", "nests more than"),
        ("a" * (MAX_LENGTH + 1), "above the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(text, message):
    with pytest.raises(CointvarError, match=message):
        variables(FRAME, text)
