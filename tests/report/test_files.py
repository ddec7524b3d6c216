"""The file that ``analyze -o`` writes, and the code and the command that it holds."""

import json
import os
import shlex
from pathlib import Path

import pytest
from samples import system
from typer.testing import CliRunner

import cointvar as cv
from cointvar._cli.app import app
from cointvar._display.strict_json import plain

DATA = system(3, 60, 1, 2, 0).rename(columns={"b": 'b "2"'})
TEXT = DATA.to_csv(index_label="date")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my data.txt").write_text(TEXT)


def run(line, status=0):
    result = CliRunner().invoke(app, shlex.split(line)[1:], TEXT, catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return result


def assert_code_gives(stored, **given):
    exec(stored["reproduction"]["code"], given)
    steps = set(stored) - {"findings", "caveats", "skipped", "choices", "data", "reproduction"}
    assert {"rank_test", "fit", "diagnostics", "recursive_ranks"} < steps
    for name in steps:
        assert plain(given.get(name)) == stored[name], name


@pytest.mark.parametrize(
    "flags",
    [
        "'my data.txt' --exogenous c --order 1 --r 1 --bootstrap 19 --sample ,1982Q4 --seasonal "
        "--deterministic constant --impulses 1975:2 --restrict 'alpha[a, *] = 0' --level 0.1 "
        "--resample wild --seed 7 --steps 3 --max-lags 2 --decimal point",
        "--example denmark --vars 'm=lrm+lpy, ibo' --lags 2 --r 0 --s 0 --bootstrap 0",
    ],
    ids=["file", "example"],
)
def test_the_code_and_the_command_give_the_numbers_again(flags, rough_laws):
    assert "Findings" in run(f"cointvar analyze {flags} -o out.json").stdout
    stored = json.loads(Path("out.json").read_text())
    assert_code_gives(stored)
    os.remove("out.json")
    assert "--seed" in stored["reproduction"]["command"]
    run(stored["reproduction"]["command"])
    assert json.loads(Path("out.json").read_text()) == stored


def test_the_python_route_has_code_too():
    data = DATA.to_numpy()[:, :2]
    report = cv.analyze(data, 1, "none", r=1, bootstrap=0, sample=(5, None), impulses=9).report(2)
    assert_code_gives(report.to_dict(), data=data)
    program = report.summary().split("write the whole report:")[1].replace(".html", ".txt")
    exec(report.code.split("\nmodel =")[0] + program, {"data": data})
    assert Path("report.txt").read_text("utf-8") == report.summary() + "\n"


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("'my data.txt'", "one of the inputs"),
        ("link.html", "one of the inputs"),
        ("rules.txt --restrict rules.txt", "one of the inputs"),
        ("report.pdf", ".html, .tex, .json or .txt"),
        ("absent/report.html", "no folder"),
        (".", "not a file"),
        ("x" * 300 + ".html", "cannot be written"),
        ("report.html --steps 0", "--steps must be"),
    ],
)
def test_a_bad_path_is_refused_before_the_work(output, cause, monkeypatch):
    os.link("my data.txt", "link.html")
    Path("rules.txt").write_text("alpha[a, *] = 0")
    monkeypatch.setattr(cv.CVAR, "rank_test", pytest.fail)
    assert cause in run(f"cointvar analyze 'my data.txt' -o {output}", 2).stderr
    assert sorted(os.listdir()) == ["link.html", "my data.txt", "rules.txt"]
    assert Path("my data.txt").read_text() == TEXT


def test_a_failed_write_leaves_the_old_report(report, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    Path("report.txt").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(cv.CointvarError, match="No space left"):
        report.save("report.txt")
    assert Path("report.txt").read_text() == "old"
    assert sorted(os.listdir()) == ["my data.txt", "report.txt"]
