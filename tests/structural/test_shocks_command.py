"""The ``cointvar shocks`` command."""

import json

import pytest
from typer.testing import CliRunner

import cointvar as cv
from cointvar._cli.app import app

MODEL = ["shocks", "--example", "denmark", "--vars", "lrm,lry", "-r", "1"]


def test_it_prints_what_the_library_computes():
    flags = ["--identify", "impact[lry, money] = 0", "--json"]
    flags += ["--names", "real, money", "--flip", "money", "--steps", "2", "--start", "1986Q1"]
    flags += ["--show", "matrices,responses,shares,history", "--difference", "1"]
    run = CliRunner().invoke(app, [*MODEL, *flags], catch_exceptions=False)
    fit = cv.CVAR(cv.datasets.load("denmark")[["lrm", "lry"]], 2).fit(1)
    shocks = fit.structural("impact[lry, money] = 0", 0, ["real", "money"], flip="money")
    assert json.loads(run.stdout) == shocks.to_dict() | {
        "responses": shocks.impulse_response(2, difference=1).to_dict(),
        "shares": shocks.variance_decomposition(2, difference=1).to_dict(),
        "history": shocks.historical_decomposition("1986Q1", difference=1).to_dict(),
    }


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "do not tell apart shocks 1 and 2"),
        (["--transitory", "1"], "write --transitory-shocks 1"),
        (["--show", "response"], "Did you mean 'responses'"),
        (["--start", "1980Q1"], "Add --show history"),
    ],
)
def test_refusals(flags, words):
    run = CliRunner().invoke(app, [*MODEL, *flags], catch_exceptions=False)
    assert run.exit_code == 2
    assert words in run.stderr
