"""The files of other statistical programs."""

import bz2
import gzip
import io
import struct
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import cointvar as cv
from cointvar import CointvarError, read

NUMBERS = "1.5 2\n2.5\tNaN\n3.5 4\n"


@pytest.mark.parametrize(
    ("top", "first", "names"),
    [
        ("/* a = log(b)\nu v\n1972.2 1978.1\n*/\n<1980 Q4>\ny\tx\t\t\n", "1980Q4", ["y", "x"]),
        ("<1980 M11>\r\ny m\r\n", "1980-11", ["y", "m"]),
        ("/* one line */ <1980>\n", "1980", ["x1", "x2"]),
        ("/*\nu v\n*/\ny m\n", "0", ["y", "m"]),
    ],
)
def test_jmulti(top, first, names):
    frame = read(io.StringIO(top + NUMBERS.replace("\t", " " if first == "0" else "\t")))
    assert (str(frame.index[0]), list(frame)) == (first, names)
    np.testing.assert_array_equal(frame, [[1.5, 2], [2.5, np.nan], [3.5, 4]])


@pytest.mark.parametrize(
    ("top", "message"),
    [("/* open\n", "never closed"), ("<1980.1>\n", "--date-format"), ("<1980>\ny\n", "Line 3")],
)
def test_faulty_jmulti(top, message):
    with pytest.raises(CointvarError, match=message):
        read(io.StringIO(top + NUMBERS))


def serialised(value, **attributes):
    """An object in R's XDR format. A tuple is a value with its attributes."""
    if isinstance(value, tuple):
        return serialised(value[0], **value[1])
    if value is None:
        return struct.pack(">i", 254)
    if isinstance(value, dict):
        kind, items = 19, [serialised(item) for item in value.values()]
    elif isinstance(value[0], str):
        kind, items = 16, [characters(text) for text in value]
    else:
        kind, items = 14, [struct.pack(">d", number) for number in value]
    head = struct.pack(">ii", kind | 512 * bool(attributes), len(items))
    return head + b"".join(items) + (pairs(attributes) if attributes else b"")


def characters(text):
    return struct.pack(">ii", 0x8009, len(text.encode())) + text.encode()


def pairs(named):
    links = (struct.pack(">ii", 0x402, 1) + characters(k) + serialised(v) for k, v in named.items())
    return b"".join(links) + serialised(None)


R_HEADER = b"X\n" + struct.pack(">iii", 2, 0x40100, 0x20300)
MATRIX = {"dim": [3, 2], "dimnames": {0: None, 1: ["m", "y"]}}
SIX = [1, 2, 3, 4, 5, 6]


def data_frame(**first):
    columns = first | {"m": SIX[:3], "y": SIX[3:]}
    return columns, {"names": list(columns), "row.names": [1, 2, 3], "class": ["data.frame"]}


@pytest.mark.parametrize(
    ("value", "first"),
    [
        (data_frame(), "0"),
        (data_frame(day=([1186, 1277, 1369], {"class": ["Date"]})), "1973Q2"),
        (
            data_frame(
                t=([3, 1, 2], {"class": ["factor"], "levels": ["1973M03", "1973M04", "1973M02"]})
            ),
            "1973-02",
        ),
        ((SIX, MATRIX | {"tsp": [1973.25, 1973.75, 4]}), "1973Q2"),
        ((SIX, MATRIX | {"index": ([1973.25, 1973.5, 1973.75], {"class": ["yearqtr"]})}), "1973Q2"),
        ((SIX, MATRIX | {"index": ([86400, 172800, 259200], {"tclass": ["Date"]})}), "1970-01-02"),
    ],
)
def test_r_objects(value, first):
    single, workspace = R_HEADER + serialised(value), b"RDX2\n" + R_HEADER + pairs({"d": value})
    for data in (gzip.compress(single), bz2.compress(workspace, 3)):
        frame = read(io.BytesIO(data))
        assert str(frame.index[0]) == first
        assert frame.to_dict("list") == {"m": [1, 2, 3], "y": [4, 5, 6]}


def test_r_times_are_local_if_their_zone_is_saved():
    midnights = [82800, 169200, 255600]
    zoned = data_frame(t=(midnights, {"class": ["POSIXct"], "tzone": ["Europe/Berlin"]}))
    assert str(read(io.BytesIO(R_HEADER + serialised(zoned))).index[0]) == "1970-01-02"
    with pytest.warns(cv.CointvarWarning, match="without a time zone"):
        read(io.BytesIO(R_HEADER + serialised(data_frame(t=(midnights, {"class": ["POSIXct"]})))))


def test_one_of_several_r_objects(monkeypatch):
    data = b"RDX2\n" + R_HEADER + pairs({"a": data_frame(), "b": data_frame(z=[7, 8, 9])})
    with pytest.raises(CointvarError, match=r"objects 'a' and 'b'.*--sheet"):
        read(io.BytesIO(data))
    assert list(read(io.BytesIO(data), sheet="b")) == ["z", "m", "y"]
    with pytest.raises(CointvarError, match=r"as an R file.*write.csv"):
        read(io.BytesIO(data[:60]))
    monkeypatch.setitem(sys.modules, "rdata.parser", None)
    with pytest.raises(CointvarError, match=r"cointvar\[r\].*CSV"):
        read(io.BytesIO(data))


def test_matlab():
    stream = io.BytesIO()
    days = [720716.0, 720807.0, 720899.0]
    savemat(stream, {"dates": days, "m": [1, 2, 3], "z": np.eye(3)[:, :2], "lags": 2, "s": "text"})
    frame = read(io.BytesIO(stream.getvalue()))
    assert str(frame.index[0]) == "1973Q2"
    assert frame.to_dict("list") == {"m": [1, 2, 3], "z_1": [1, 0, 0], "z_2": [0, 1, 0]}


BINARY = bytes(range(256))


@pytest.mark.parametrize(
    ("name", "data", "program"),
    [
        ("a", b"New MicroTSP Workfile" + BINARY, "EViews"),
        ("a.wf2", gzip.compress(b'{"workfile": 1}'), "EViews"),
        ("a", b"pcgive 700\r\ndata a.bn7\r\n>m 1974 1 1978 4 4 32", "OxMetrics"),
        ("a.bn7", BINARY, "OxMetrics"),
        ("A.RAT", BINARY, "RATS"),
        ("a", b"GDP\nQuarterly data from 1960:01 to 1960:02\n" + b"=" * 60 + b"\n1 2\n", "RATS"),
        ("a", b"MATLAB 7.3 MAT-file" + BINARY, "MATLAB"),
        ("a", b"MATLAB 5.0 MAT-file" + BINARY, "MATLAB"),
    ],
    ids=range(8),
)
def test_other_formats_are_named(tmp_path, name, data, program):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(CointvarError, match=f"{program}.*Export the data from {program} as CSV"):
        read(tmp_path / name)


def stata_weeks(weeks):
    values = np.random.default_rng(0).standard_normal((len(weeks), 2)).cumsum(axis=0)
    frame = pd.DataFrame({"week": np.int32(weeks), "x": values[:, 0], "y": values[:, 1]})
    stream = io.BytesIO()
    frame.to_stata(stream, write_index=False, version=118)
    return io.BytesIO(stream.getvalue().replace(b"%12.0g", b"%tw\0\0\0", 1))


def test_stata_has_52_weeks_in_every_year():
    frame = read(stata_weeks(np.arange(2080, 2183)))
    assert list(map(str, frame.index[[0, 51, 52]])) == ["2000-01-01", "2000-12-23", "2001-01-01"]
    forecast = cv.CVAR(frame).fit(1).forecast(2)
    assert list(map(str, forecast.mean.index)) == ["2001-12-24", "2002-01-01"]
    years = read(stata_weeks(np.arange(2080, 2183)), frequency="Y")
    assert years["x"].tolist() == pytest.approx([frame["x"][:52].mean()])
    with pytest.raises(CointvarError, match=r"skip a week: 2000-01-08.* is followed by 2000-01-22"):
        read(stata_weeks(np.delete(np.arange(2080, 2183), 2)))


def test_text_in_the_wrong_encoding_gives_no_warning_and_threads_keep_the_filters():
    stream = io.BytesIO()
    pd.DataFrame({"x": [1.0, 2.0], "s": "abc"}).to_stata(stream, version=118, write_index=False)
    data, before = stream.getvalue().replace(b"abc", b"a\xe9c"), list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        frames = list(pool.map(lambda _: read(io.BytesIO(data)), range(16)))
    assert [frame["x"].tolist() for frame in frames] == [[1, 2]] * 16
    assert warnings.filters == before
