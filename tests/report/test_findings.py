"""What a report says, and what it says of the steps that a model lacks."""

import numpy as np
import pandas as pd
import pytest
from samples import system

import cointvar as cv
from cointvar._report import rank_path

DATA = system(3, 70, 1, 1, 0)
WALKS = np.random.default_rng(0).standard_normal((90, 22)).cumsum(axis=0)
Z = pd.Series(np.sqrt(np.arange(70.0)), DATA.index, name="z")


def reported(data=DATA, lags=1, **options):
    return cv.analyze(
        data, lags, **{"deterministic": "constant", "bootstrap": 0} | options
    ).report()


def words(result):
    return " ".join(result.summary().split())


def test_findings_and_caveats_follow_the_results(report):
    pvalue = report.results["rank_test"].table.bootstrap_pvalue[1]
    assert f"r = 0, but not this rank (bootstrap p-value {pvalue:.3f})" in report.findings[0]
    assert any("1980Q1" in caveat and "Residuals are large" in caveat for caveat in report.caveats)
    assert not report.skipped


def test_a_sound_model_raises_no_doubt():
    sound = reported(system(3, 100, 1, 1, 0))
    assert not sound.caveats
    assert "None of the checks" in words(sound)


def test_doubts_are_raised():
    model = cv.CVAR(DATA, 1, "constant")
    level = float(0.9 * model.rank_test(1).table.pvalue[1])
    report = reported(r=1, restrict="beta[:, 1] = (1, 0)", level=level)
    assert "The restrictions are rejected" in words(report)
    assert report.caveats[0].startswith("The data reject the restrictions")
    assert any("r = 1 is nearly rejected" in caveat for caveat in report.caveats)
    assert report.results["unrestricted_fit"].llf == model.fit(1).llf


@pytest.mark.parametrize(
    ("options", "reasons"),
    [
        ({"r": 0}, {"break_test": "no relations", "recursive_beta": "r = 0"}),
        ({"r": 2}, {"recursive_beta": "full rank"}),
        ({"r": 1, "regressors": Z}, {"forecast": "no value of 'z'"}),
        ({"data": DATA[:15], "r": 1}, {"integration_order": "a and b is not tested. 15 obs"}),
        (
            {"data": WALKS, "r": 1},
            dict.fromkeys(
                ["variable_tests", "recursive_beta", "recursive_ranks"], "With 22 series"
            ),
        ),
    ],
)
def test_a_step_that_is_left_out_gives_its_reason(options, reasons):
    report = reported(**options)
    assert set(report.skipped) == set(reasons)
    text, values = words(report), report.to_dict()
    for name, reason in reasons.items():
        assert reason in report.skipped[name]
        assert report.skipped[name] in text
        assert values[name] is None


def test_without_ranks_nothing_is_passed_over_in_silence():
    report = reported(restricted_regressors=Z, restrict="alpha[a, *] = 0")
    assert report.findings[0].startswith("No ranks are selected")
    assert {"diagnostics", "forecast", "unrestricted_fit"} <= set(report.skipped)
    text = words(report)
    assert all(reason in text for reason in report.skipped.values())
    assert "None are imposed" not in text


def test_the_testing_path_is_marked():
    ranks = cv.CVAR(system(2, 200)).rank_test(method="two_step")
    table, pvalues = rank_path.triangle(ranks), ranks.table.set_index(["r", "s"]).pvalue
    pvalues[1, 1] = min(pvalues[1, 1], ranks.given_r.set_index(["r", "s"]).pvalue[1, 1])
    assert ranks.recommended == (1, 1)
    assert table.header == ["r", "s2 = 3", "2", "1", "0"]
    assert table.rows[1] == ["1", "", "<0.001*", f"[{pvalues[1, 1]:.3f}]", f"{pvalues[1, 2]:.3f}"]
    assert list(table.marks.values()) == ["passed"] * 5 + ["chosen"] + ["beyond"] * 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"s": 1}, "s is given without r"),
        ({"seasonals": True}, "Did you mean 'seasonal'"),
        ({"restrict": "beta[a, 2] = 0"}, "cannot be imposed at r = 1, which the tests choose"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(cv.CointvarError, match=cause):
        reported(**options)


def test_a_rejection_by_a_doubtful_bootstrap_is_tentative():
    data = cv.datasets.load("denmark").drop(columns="lpy")
    options = {"order": 1, "r": 1, "restrict": "beta[:, 1] = (1, 0, 0, 0, *)", "n_jobs": 1}
    found = reported(data, 2, deterministic="restricted_constant", bootstrap=199, **options)
    assert "double=True" in found.results["bootstrap_lr_test"].notes[-1]
    assert "the bootstrap may reject too often" in words(found)
