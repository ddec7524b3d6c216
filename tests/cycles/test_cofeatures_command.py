"""cointvar cofeatures, as a user runs it."""

import json
import shlex

import numpy as np
import pytest
from cycles.fits import us_fit
from numpy.testing import assert_allclose
from typer.testing import CliRunner

from cointvar._cli.app import app


def run(flags, status=0):
    line = f"cofeatures --example us_money -r 1 -s 2 {flags}"
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return result


def document(flags):
    return json.loads(run(flags + " --json").stdout, parse_constant=pytest.fail)


def test_the_bootstrap_reaches_every_test():
    flags = "--bootstrap 19 --resample wild --n-jobs 1"
    printed, more = (
        document(f"--rank 4 --known y --intervals {flags}"),
        {"resample": "wild", "seed": 0},
    )
    expected = us_fit().cofeatures().rank_test(bootstrap=19, n_jobs=1, **more)
    assert printed["rank_test"] == expected.to_dict()
    assert "bootstrap_pvalue" in printed["equation_tests"]["columns"]
    for test in (printed["fit"]["joint_test"], *printed["known_test"].values()):
        assert test["distribution"].startswith("bootstrap, 19 wild")
    limits = us_fit().cofeatures().fit(4).conf_int(bootstrap=19, n_jobs=1, **more)
    assert [row["bounded"] for row in printed["intervals"]] == list(np.isfinite(limits).all(axis=1))
    assert_allclose([row["upper"] or np.inf for row in printed["intervals"]], limits.upper)
    assert document(f"--case all {flags}")["bootstrap"] == {"replications": 19} | more


def test_json_is_the_librarys():
    flags = "--rank 3 --restrict-vectors 'b[Y0_1, *] = 0' --known Y1_2 --known 0,1,0,0,-1"
    found = us_fit().cofeatures("dynamics", "b")
    printed = document(f"--form dynamics --case b --sequence down --level 0.1 {flags}")
    assert printed["rank_test"] == found.rank_test(0.1, "down").to_dict()
    assert printed["fit"] == found.fit(3, "b[Y0_1, *] = 0").to_dict()
    known = [[0, 0], [0, 1], [1, 0], [0, 0], [0, -1]]
    assert printed["known_test"] == found.known_test(known, 3).to_dict()


def test_the_selected_rank_is_estimated():
    text = run("--form dynamics --case b --known Y1_2").stdout
    assert max(map(len, text.splitlines())) <= 80
    words = " ".join(text.split())
    assert "Estimates at rank 4" in words
    assert "--intervals with --bootstrap" in words
    assert words.count("depend on the variables' units") == 1
    assert document("")["fit"] is None


def test_all_cases():
    assert document("--case all") == us_fit().select_cofeatures().to_dict()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--case z", "--case must be"),
        ("--case all --rank 3", "name one case"),
        ("--rank 4 --intervals", "Add --bootstrap"),
        ("--known 1,x", "--known takes"),
        ("--restrict-vectors 'b[m, 1] = 0'", "give --rank"),
    ],
)
def test_refusals(flags, message):
    assert message in run(flags, 2).stderr
