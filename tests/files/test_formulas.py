"""Error cells, and formulas that were never computed, in each kind of workbook."""

import io
import re
import struct
import zipfile

import numpy as np
import pytest
import xlwt
from files import writers

from cointvar import CointvarWarning, read


def table(*cells):
    """Rows whose third and fourth values are these cells, after an empty row and column."""
    values = [1.5, 0, *cells, 7.5][: 3 + len(cells)]
    return [[None], [None, "date", "y"], *([None, f"{1990 + k}", v] for k, v in enumerate(values))]


def rezipped(data, member, change):
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, change(part.decode()) if member in name else part)
    return copy.getvalue()


def xlsx(*cells, recalculate=False):
    given = iter(cells)
    data = writers.xlsx({"Notes": [["text"]], "Data": table(*[111] * len(cells))})
    pattern = r'<c (r="\w+")[^>]*><v>111</v>'
    data = rezipped(
        data, "sheet2", lambda s: re.sub(pattern, lambda m: f"<c {m[1]}{next(given)}", s)
    )
    return rezipped(
        data, "workbook.xml", lambda s: s.replace('Load="1"', f'Load="{recalculate:d}"')
    )


def xls(*cells):
    """Each cell is a formula, with the 8 bytes of its saved result and its flags."""
    rows = table(*(xlwt.Formula(formula) for formula, _, _ in cells))
    data = writers.xls({"Notes": [["text"]], "Data": rows})
    for _, value, flags in cells:
        saved = value if isinstance(value, bytes) else struct.pack("<d", value)
        at = data.index(b"\3\0\0\0\0\0\xff\xff")
        data = data[:at] + saved + struct.pack("<H", flags) + data[at + 10 :]
    return data


def ods(*cells):
    given = iter(cells)
    data = writers.ods({"Notes": [["text"]], "Data": table(*[111] * len(cells))})
    pattern = r'<table:table-cell [^>]*value="111"[^>]*>.*?</table:table-cell>'
    cell = "<table:table-cell {}</table:table-cell>".format
    return rezipped(data, "content", lambda s: re.sub(pattern, lambda _: cell(next(given)), s))


def odf(formula, value, shown):
    kind = f'office:value-type="float" office:value="{value}"' * (value is not None)
    return f'table:formula="of:={formula}" {kind}>' + f"<text:p>{shown}</text:p>" * bool(shown)


def middle(data):
    values = read(io.BytesIO(data))["y"].tolist()
    assert values[:2] + values[-1:] == [1.5, 0, 7.5]
    return values[2:-1]


ERRORS = "#N/A #DIV/0! #VALUE! #REF! #NAME? #NUM! #NULL! #SPILL! #CALC! #GETTING_DATA"


@pytest.mark.parametrize(
    ("write", "cell"),
    [
        *((xlsx, f' t="e"><f>A1/0</f><v>{error}</v>') for error in ERRORS.split()),
        (xlsx, ' t="e"><v>#SPILL!</v>'),
        (xlsx, "><f>NA()</f><v>0</v>"),
        (xlsx, "><f>NA()</f><v/>"),
        (xlsx, "><f>#N/A</f><v>0</v>"),
        (xls, ("NA()", 0, 0)),
        *((xls, ("1/0", bytes([2, 0, code, 0, 0, 0, 255, 255]), 0)) for code in (0, 7, 15, 42)),
        (ods, odf("NA()", 0, "")),
        (ods, odf("1/0", 0, "#DIV/0!")),
        (ods, odf("SQRT(-1)", 0, "Err:502")),
    ],
)
def test_an_error_is_missing(write, cell):
    assert np.isnan(middle(write(cell))).all()


@pytest.mark.parametrize(
    "write",
    [
        lambda: xlsx("><f>C3*2</f><v/>"),
        lambda: xlsx("><f>C3*2</f><v>0</v>", recalculate=True),
        lambda: xlsx("><f>C3*2</f><v>0</v>", "><f>NA()</f><v>0</v>"),
        lambda: xls(("C3*2", 0, 2)),
        lambda: xls(("C3*2", b"\3\0\0\0\0\0\xff\xff", 0)),
        lambda: ods(odf("[.C3]*2", None, "")),
        lambda: ods(odf("[.C3]*2", 0, "")),
    ],
)
def test_an_uncomputed_formula_is_missing_with_a_warning(write):
    with pytest.warns(CointvarWarning, match=r"No result is saved.*cell C5 of sheet 'Data'"):
        assert np.isnan(middle(write())).all()


@pytest.mark.parametrize(
    "write",
    [
        lambda: xlsx("><f>C4*2</f><v>0</v>", "><f>C3*2</f><v>3</v>", recalculate=True),
        lambda: xls(("C4*2", 0, 2), ("C3*2", 3, 2)),
        lambda: ods(odf("[.C4]*2", 0, "0"), odf("[.C3]*2", 3, "3")),
    ],
)
def test_a_computed_zero_stays(write):
    assert middle(write()) == [0, 3]


def test_zeros_that_may_be_results_are_kept_with_a_warning():
    with pytest.warns(CointvarWarning, match=r"cell C5.*is read as 0"):
        assert middle(xlsx("><f>C4*2</f><v>0</v>")) == [0]
