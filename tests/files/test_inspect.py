"""``cointvar inspect``."""

import json
import subprocess
import sys

import typer
from typer.testing import CliRunner

from cointvar._cli.app import app
from cointvar._cli.inspect_command import inspect
from cointvar._errors import CointvarError

TEXT = "Title;Money;Prices\nSeries ID;M1;P\nMar-73;1,5;\nJun-73;;2\nSep-73;3,5;4\n"


def run(text, *arguments):
    alone = typer.Typer()
    alone.command()(inspect)
    return CliRunner().invoke(alone, ["-", *arguments], input=text)


def test_the_report_says_what_was_inferred():
    words = " ".join(run(TEXT).stdout.split())
    for part in (
        "Separator semicolon",
        "Decimal comma",
        "century is assumed",
        "Frequency quarterly",
    ):
        assert part in words
    assert "Prices 1973Q2 1973Q3 2 0 2 4" in words


def test_json():
    report = json.loads(run(TEXT, "--json").stdout)
    assert (report["first"], report["last"], report["rows"]) == ("1973Q1", "1973Q3", 3)
    assert report["columns"][0] == {
        "name": "Money",
        "aliases": ["M1"],
        "first": "1973Q1",
        "last": "1973Q3",
        "values": 2,
        "holes": 1,
        "min": 1.5,
        "max": 3.5,
    }


def test_a_bad_column_is_reported_and_blocks_no_other():
    text = TEXT.replace("3,5", "3x5")
    result = run(text)
    assert "1973Q2" in result.stdout
    assert isinstance(result.exception, CointvarError)
    assert "'3x5'" in str(result.exception)
    chosen = json.loads(run(text, "--vars", "p=2*P", "--json").stdout)
    assert [(column["name"], column["max"]) for column in chosen["columns"]] == [("p", 8)]


def test_a_name_cannot_steer_the_terminal():
    assert "\\x1b[2JMoney" in run(TEXT.replace("Money", "\x1b[2JMoney")).stdout


def test_the_options_import_nothing_heavy():
    code = (
        "import sys, cointvar._cli.inspect_command; print({'numpy', 'pandas'} & set(sys.modules))"
    )
    result = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert result.stdout.strip() == "set()"


def test_long_titles_are_listed_whole_below_a_numbered_table():
    title = "Money in the hands of the public, at the end of the quarter"
    words = " ".join(run(TEXT.replace("Money", title)).stdout.split())
    assert "1 1973Q1 1973Q3 2 1 1.5 3.5" in words
    assert f"1 {title} | M1" in words


def test_the_flags_that_select_and_convert():
    rows = (f"{unit},2020M{m},{m},{m}\n" for unit in ("a b", "c") for m in range(1, 8))
    text = 'country,date,"p, all",x\n' + "".join(rows)
    flags = ["--where", "country=a b", "--frequency", "Q", "--aggregate", "last, p, all=sum"]
    about = json.loads(run(text, *flags, "--json").stdout)
    assert [(c["name"], c["max"]) for c in about["columns"]] == [("p, all", 15), ("x", 6)]
    words = " ".join(run(text, *flags).stdout.split())
    assert "'x' was converted from monthly to quarterly, as the last value" in words
    assert "in which country is a b were read" in words


def test_reading_flags_are_refused_with_an_example():
    result = CliRunner().invoke(app, ["rank", "--example", "denmark", "--frequency", "Y"])
    assert "--frequency says how a file is read" in result.stderr
