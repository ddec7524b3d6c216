"""Random tables, written in random forms, are read back as they were or refused with a reason."""

import contextlib
import csv
import io
import random
import warnings

import numpy as np
import pandas as pd
import pytest
from files import writers

import cointvar as cv
from cointvar._errors import CointvarError, CointvarWarning
from cointvar._files.reading import read

DAYS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y", "%Y%m%d"]
SPELLINGS = {
    "Y": ["%Y"],
    "Q": ["%YQ%q", "%Y-Q%q", "Q%q %Y", "%Y:%q", "%Y(%q)", "%Y-%q", "%Y.%q", "%b-%y"],
    "M": ["%YM%m", "%Y-%m", "%Y:%m", "%Y.%m", "%b-%y", "%B %Y", "%m/%Y"],
    "W-FRI": [],
    "D": [],
}
NAMES = ["m1", "real GDP", "Løn", "prix, TTC", "10-year yield", "x", "CPI (2010=100)", "r"]


def random_table(rng):
    frequency, rows = rng.choice(list(SPELLINGS)), rng.randint(15, 40)
    start = pd.Timestamp(rng.randint(1950, 1984), rng.randint(1, 12), rng.randint(1, 28))
    index = pd.period_range(start, periods=rows, freq=frequency)
    if frequency == "D":
        index = pd.bdate_range(start, periods=rows).to_period("D")
    columns = {}
    for name in rng.sample(NAMES, rng.randint(2, 4)):
        scale, decimals = 10 ** rng.randint(0, 5), rng.choice([1, 2, 4])
        values = np.round([rng.gauss(1, 1) * scale for _ in range(rows)], decimals)
        if columns:
            values[: rng.choice([0, 0, 3])] = values[rng.randrange(rows)] = np.nan
        columns[name] = values
    return pd.DataFrame(columns, index.rename("date"))


def laid_out(rng, frame):
    spelling = rng.choice([*SPELLINGS[frame.index.freqstr.removesuffix("-DEC")], rng.choice(DAYS)])
    end = "end" if frame.index.freqstr == "W-FRI" else rng.choice(["start", "end"])
    dates = frame.index.asfreq("D", end).strftime(spelling)
    rows = [[date, *row] for date, row in zip(dates, frame.to_numpy().tolist(), strict=True)]
    rows = rng.choice([rows, rows[::-1], rng.sample(rows, len(rows))])
    layout = rng.choice(["wide", "wide", "long", "across"])
    table = [[rng.choice(["date", "Period", ""]), *frame], *rows]
    if layout == "long":
        table = [["series", "TIME_PERIOD", "OBS_VALUE"]]
        table += [[name, row[0], row[j]] for j, name in enumerate(frame, 1) for row in rows]
    elif layout == "across":
        table = [list(row) for row in zip(*table, strict=True)]
    above = rng.choice([[], [["Table 3. Money and prices"], []], [["Updated", "1 May 2024"]]])
    return above + table + rng.choice([[], [[], ["Source: the central bank, 2024"]]])


def as_text(rng, rows):
    point, thousands = rng.choice([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0")])
    absent, flag = rng.choice(["", "NA", ".", ":", "#N/A"]), rng.choice(["", "", " p"])

    def printed(cell):
        if isinstance(cell, str):
            return cell
        digits = f"{cell:,}".translate({ord("."): point, ord(","): thousands})
        return absent if np.isnan(cell) else digits + rng.choice(["", "", flag])

    stream = io.StringIO()
    writer = csv.writer(
        stream, delimiter=rng.choice(",;\t|"), lineterminator=rng.choice(["\n", "\r\n"])
    )
    writer.writerows([map(printed, row) for row in rows])
    return stream.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def random_file(rng):
    frame = random_table(rng)
    rows = laid_out(rng, frame)
    write = rng.choices([None, writers.xlsx, writers.xls, writers.ods], [20, 2, 2, 1])[0]
    if write is None:
        return frame, as_text(rng, rows)
    return frame, write({"Data": [[None if c != c else c for c in row] for row in rows]})


@pytest.mark.parametrize("seed", range(300))
def test_a_random_table_is_read_back(seed):
    frame, data = random_file(random.Random(seed))
    pd.testing.assert_frame_equal(read(io.BytesIO(data)), frame, check_exact=True)


@pytest.mark.parametrize("seed", range(300))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(seed):
    rng = random.Random(seed)
    data = bytearray(random_file(rng)[1])
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice([0, 1, 5, 60, 5000])] = rng.choice(
            [b"", *b'" , ; 0 - x \xff'.split(), b"\n"]
        )
    with warnings.catch_warnings(), contextlib.suppress(CointvarError):
        warnings.simplefilter("ignore", CointvarWarning)
        frame = read(io.BytesIO(data))
        assert frame.index.is_unique
        assert frame.index.is_monotonic_increasing
        assert set(frame.dtypes) == {np.dtype(float)}


def test_every_form_of_a_sample_gives_the_same_rank_table():
    frame = cv.datasets.load("us_macro")[["m1", "cpi", "realgdp"]][:80].round(2)

    def ranks(data):
        return cv.CVAR(np.log(data), lags=2, impulses=["1973:4"]).rank_test(order=1).table

    for seed in range(20):
        rng = random.Random(seed)
        saved = io.BytesIO(as_text(rng, laid_out(rng, frame)))
        pd.testing.assert_frame_equal(ranks(cv.read(saved)), ranks(frame), check_exact=True)
