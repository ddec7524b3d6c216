"""analyze, rank and fit, as a user runs them."""

import json
import shlex
import signal
import subprocess
import sys

import numpy as np
import pytest
from samples import system
from shared_files import SHARED, needs_shared
from typer.testing import CliRunner

import cointvar as cv
from cointvar._cli.app import app

DATA = system(2, 200)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    DATA.to_csv("data.csv", index_label="date")


def run(line, status=0):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return result


def words(line):
    return " ".join(run(line).stdout.split())


def document(line):
    return json.loads(run(line + " --json").stdout, parse_constant=pytest.fail)


def test_the_example():
    found = document("analyze --example us_money --bootstrap 99")
    model = cv.CVAR(cv.datasets.load("us_money"), lags=3)
    ranks = model.rank_test(bootstrap=99)
    assert found["rank_test"] == ranks.to_dict()
    assert found["fit"] == model.fit(*ranks.recommended).to_dict()
    assert found["lag_selection"] is None
    assert found["integration_order"] == cv.unitroot.integration_order(model.data).to_dict()


def test_analyze_says_what_it_chose_and_why():
    text = words("analyze data.csv --full")
    for expected in (
        "1970Q3 to 2019Q4 (T = 198)",
        "999 i.i.d. replications",
        "Lags: 2. Hannan and Quinn's criterion chooses 2 out of 1 to 8",
        "The tests point to (r, s) = (1, 1)",
        "bootstrap p-value",
        "Stationary relations, beta'X + delta'dX (1) a ",
    ):
        assert expected in text
    assert text.index("Orders of integration") < text.index("Lag length")


def test_analyze_leads_with_its_findings_and_gives_its_verdict_once():
    lines = run("analyze --example us_money --bootstrap 0").stdout.splitlines()
    assert len(lines) < 80
    assert lines.index("Findings") < lines.index("Caveats") < lines.index("Ranks and relations")
    for flags in ("", "--full"):
        assert words(f"analyze data.csv --bootstrap 0 {flags}").count("The tests point to") == 1


def test_analyze_can_fit_the_ranks_of_the_joint_sequence():
    found = document("analyze --example us_money --bootstrap 0 --sequence joint")
    assert found["rank_test"]["recommended"] == [1, 3]
    assert [found["fit"]["r"], found["fit"]["s"]] == found["rank_test"]["selected"] == [1, 2]


def test_help_keeps_brackets():
    assert "'beta[m," in words("analyze --help")


@pytest.mark.parametrize(
    ("ranks", "expected"),
    [
        ((1, 1, 0), "any I(2) trend at r = 1, but not these ranks"),
        ((0, 2, 0), "an I(1) model with no cointegration"),
        ((2, 0, 0), "a VAR that is stationary"),
    ],
)
def test_answers_other_than_i2(ranks, expected):
    system(2, 200, *ranks).to_csv("data.csv", index_label="date")
    text = words("analyze data.csv --bootstrap 199 --level 0.01")
    assert expected in text
    assert "but the I(2) model needs 2" in text
    assert "those of the I(1) model" in text


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ("--lags 1", "at least 2 lags"),
        ("--deterministic trend", "no unrestricted trend"),
        ("--restricted-regressors 'z=since(1990Q1)'", "no restricted regressors"),
        ("--sample 1970Q2,", "at least 2 lags"),
    ],
)
def test_analyze_says_why_it_tests_i1_only(flags, reason):
    found = document(f"analyze data.csv --bootstrap 19 {flags}")
    assert found["rank_test"]["order"] == 1
    assert reason in found["choices"][1]


def test_no_fit_without_a_pvalue():
    found = document("analyze data.csv --bootstrap 0 --restricted-regressors 'z=since(1990Q1)'")
    assert found["fit"] is found["rank_test"]["selected"] is None


def test_flags_are_the_arguments_of_the_model():
    found = document(
        "fit data.csv --vars 'x=cumsum(diff(a))/2, b' --exogenous c --r 1 --s 0 --lags 3 "
        "--deterministic constant --seasonal --impulses 1980Q1,1981:2 --impulses 1985Q1 "
        "--transitory 1990Q1 --shifts 1995Q1 --trend-breaks 2005Q1 --sample 1975Q1,2015Q4 "
        "--regressors 'w=at(2000Q1)' --method two_step"
    )
    data = DATA.assign(x=(DATA.a - DATA.a.iloc[0]) / 2, w=1.0 * (DATA.index == "2000Q1"))
    expected = cv.CVAR(
        data[["x", "b"]],
        3,
        "constant",
        seasonal=True,
        impulses=["1980Q1", "1981Q2", "1985Q1"],
        transitory="1990Q1",
        shifts="1995Q1",
        trend_breaks="2005Q1",
        exogenous=data.c,
        regressors=data.w,
        sample=("1975Q1", "2015Q4"),
    ).fit(1, 0, method="two_step")
    assert found["model"] == expected.to_dict()["model"]
    assert np.allclose(found["beta"]["data"], expected.beta)


@pytest.mark.parametrize(
    "span", ["1975Q1,1990Q4", "1975Q1 1990Q4", "1975Q1:1990Q4", "1975:1..1990:4", "1975 1990"]
)
def test_spellings_of_the_sample(span):
    found = document(f"rank --sample {span} data.csv --order 1 --seasonal 2")
    assert (found["model"]["sample"], found["model"]["seasonal"]) == (["1975Q1", "1990Q4"], 2)


def test_exogenous_columns_are_not_variables_too():
    assert document("fit data.csv -r 1 --exogenous c")["model"]["variables"] == ["a", "b"]


def test_rank_chooses_among_cases():
    found = document("rank data.csv --deterministic constant,none")
    assert list(found["rank_tests"]) == ["none", "constant"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("analyze", "either a data file or --example"),
        ("analyze data.csv --example us_money", "either a data file or --example"),
        ("analyze --example us_mony", "Did you mean 'us_money'"),
        ("analyze absent.csv", "absent.csv"),
        ("rank data.csv --vars 'log(a), b'", "log"),
        ("rank data.csv --vars '__import__(\"os\")'", "__import__"),
        ("rank data.csv --vars 'a, b, z=a+b'", "collinear"),
        ("rank data.csv --lags 80", "at most 48 lags"),
        ("rank data.csv --sample 1975Q1", "a first and a last date"),
        ("analyze data.csv --order 3", "order must be"),
        ("analyze data.csv --level 5", "level"),
        ("analyze data.csv --lags 2 --max-lags 4", "--max-lags"),
        ("analyze data.csv --steps 4", "-o report.html"),
        ("fit data.csv --r 2 --s 2 --json", "impossible"),
    ],
)
def test_bad_input_is_one_line_and_status_2(line, cause):
    result = run(line, status=2)
    assert not result.stdout
    assert cause in result.stderr
    assert len(result.stderr.splitlines()) == 1


@needs_shared
def test_the_danish_file():
    path = shlex.quote(str(SHARED / "data" / "juselius2006_danish_money.csv"))
    message = run(f"analyze {path}", status=2).stderr
    assert "'dpy'" in message
    assert "'lpy'" in message
    found = document(f"analyze {path} --vars 'm=lm3rc, y=lyr, dp=dpy, rm=rm, rb=rb' --bootstrap 99")
    assert found["rank_test"]["table"][0]["statistic"] == pytest.approx(656.244, abs=0.002)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_a_long_bootstrap():
    program = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from cointvar._inference import bootstrap as b; batch = b._batch\n"
        "b._batch = lambda *a: print(flush=True) or batch(*a)\n"
        "from cointvar._cli.app import main; main()"
    )
    arguments = ["rank", "--example", "us_money", "--bootstrap", "400000"]
    with subprocess.Popen(
        [sys.executable, "-c", program, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            _, error = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, error) == (130, b"Interrupted.\n")


def test_importing_the_entry_point_runs_nothing():
    done = subprocess.run([sys.executable, "-c", "import cointvar.__main__"], capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


def test_fit_has_the_double_bootstrap():
    line = "fit --example denmark --vars lrm,lry -r 1 --restrict 'alpha[lry, 1] = 0' --double"
    test = document(f"{line} --bootstrap 19 --n-jobs 1")["bootstrap_lr_test"]
    assert "double bootstrap" in test["distribution"]
    assert "Add --bootstrap 999" in run(line, 2).stderr


def test_rank_has_the_double_bootstrap():
    line = "rank --example denmark --vars lrm,lry --order 1 --n-jobs 1 --double"
    model = cv.CVAR(cv.datasets.load("denmark")[["lrm", "lry"]], 2)
    expected = model.rank_test(1, bootstrap=19, double=True, n_jobs=1).to_dict()
    assert document(f"{line} --bootstrap 19")["bootstrap"] == expected["bootstrap"]
    assert "Add --bootstrap 999" in run(line, 2).stderr
    assert "--double" in run(f"{line} --bootstrap 19 --deterministic none,constant", 2).stderr
