import json

import numpy as np
import pytest
from scipy import signal, stats
from typer.testing import CliRunner

import cointvar as cv
from cointvar._cli.app import app

DENMARK = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
TERMS = {"lags": 2, "deterministic": "restricted_constant", "seasonal": True}
ALPHA, BETA = [-0.4, 0.2, 0.0], [1.0, -1.0, 0.5]
TAU, ZETA = np.array([BETA, [0, 0, 1]]).T, np.array([[-0.5, 0.1], [0.2, 0.2], [0.0, -0.7]])
PROCESSES = {
    (1,): cv.Process.i1(ALPHA, BETA, 0.3 * np.eye(3)),
    (1, 1): cv.Process.i2(ALPHA, BETA, -np.outer(ALPHA, [0.5, 0.5, 0]) - ZETA @ TAU.T),
}


def entries(frames, table):
    return np.array([frames(name).at[row, column] for name, row, column in table.index])


@pytest.mark.parametrize("ranks", PROCESSES)
def test_in_a_long_sample_the_intervals_are_those_of_the_standard_errors(ranks):
    fit = cv.CVAR(PROCESSES[ranks].simulate(1, nobs=1500)).fit(*ranks)
    table = fit.conf_int(0.32, bootstrap=150, n_jobs=1)
    assert table.estimate.to_numpy() == pytest.approx(entries(lambda n: getattr(fit, n), table))
    # A zero alpha leaves pi's row, and a zero beta its column, with products of two errors.
    ratios = (table.upper - table.estimate) / entries(fit.std_errors.get, table)
    usual = ratios.drop(index="x3", level="equation").drop(index="trend", level="column")
    assert usual.to_numpy() == pytest.approx(stats.norm.isf(0.16), rel=0.3)


def test_the_intervals_of_pi_hold_their_level_where_the_standard_errors_do_not():
    """scripts/levels/of_intervals.py is the long version."""
    data = cv.datasets.load("us_macro", vars="y=log(realgdp), c=log(realcons), i=log(realinv)")
    truth, resampled, plain = cv.CVAR(data, 2, "constant").fit(1), [], []
    for seed in range(25):
        fit = cv.CVAR(truth.simulate(seed), 2, "constant").fit(1)
        ends = fit.conf_int(bootstrap=19, seed=seed, n_jobs=1).loc[["pi"]]
        true = entries(lambda _: truth.pi, ends)
        resampled.append((ends.lower <= true) & (true <= ends.upper))
        plain.append(abs(fit.pi - truth.pi) <= 1.96 * fit.std_errors.pi)
    assert np.mean(plain) < 0.8 < 0.9 < np.mean(resampled)


def test_the_intervals_follow_the_units_and_ignore_the_workers():
    table = cv.CVAR(DENMARK, **TERMS).fit(1).conf_int(bootstrap=99, n_jobs=1)
    other = cv.CVAR(DENMARK * [1, 1, 1e4, 1], **TERMS).fit(1).conf_int(bootstrap=99, n_jobs=2)
    scale = [1e4 ** ((row == "ibo") - ("ibo" in str(column))) for _, row, column in table.index]
    np.testing.assert_allclose(other, table.mul(scale, axis=0), rtol=1e-6)


def test_the_wild_intervals_of_dummies_allow_for_the_errors_at_their_dates():
    fit = cv.CVAR(DENMARK, impulses=["1983Q1"], transitory=["1978Q2"], **TERMS).fit(1)
    for result, columns in ((fit, "column"), (fit.equilibrium_form(), "regressor")):
        wild, iid = (result.conf_int(bootstrap=199, resample=x) for x in ("wild", "iid"))
        dummies = wild.index.get_level_values(columns).astype(str).str.contains("19")
        ratios = ((wild.upper - wild.lower) / (iid.upper - iid.lower))[dummies]
        assert len(ratios) == 8
        assert ratios.between(0.6, 1.6).all()


def test_an_explosive_fit_gives_a_warning():
    shocks = np.random.default_rng(0).standard_normal((80, 2))
    data = np.column_stack([signal.lfilter([1], [1, -1.06], shocks[:, 0]), shocks[:, 1].cumsum()])
    with pytest.warns(cv.CointvarWarning, match="explosive root"):
        cv.CVAR(data, 1, "constant").fit(1).conf_int(bootstrap=19)


def test_fixed_and_unidentified_entries_have_no_row():
    model = cv.CVAR(DENMARK, **TERMS)
    table = model.fit(1, restrict="weakly_exogenous(lry)").conf_int(bootstrap=19)
    assert list(table.loc["alpha"].index) == [("lrm", 1), ("ibo", 1), ("ide", 1)]
    assert "lry" not in table.loc["pi"].index
    assert (table.lower < table.upper).all()
    vague = model.fit(2, restrict="beta[lrm, 1] + beta[lry, 1] = 0; beta[ibo, 1] = 0")
    found = vague.conf_int(bootstrap=19).index
    assert ("alpha", "lrm", 1) not in found
    assert ("pi", "lrm", "lrm") in found


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bootstrap": 0}, "at least 19"),
        ({"bootstrap": 98, "level": 0.01}, "at least 99"),
        ({"level": 0.95}, "give 0.05"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(cv.CointvarError, match=message):
        cv.CVAR(DENMARK, **TERMS).fit(1).conf_int(**options)


def test_a_model_without_coefficients_is_refused():
    with pytest.raises(cv.CointvarError, match="no free coefficients"):
        cv.CVAR(DENMARK, 1, "none").fit(0).conf_int()


def test_the_command_gives_the_same_intervals():
    def run(*more):
        line = "fit --example denmark --vars lrm,lry,ibo,ide --seasonal --r 1 --lags 2 --intervals"
        terms = "--deterministic", "restricted_constant"
        return CliRunner().invoke(app, [*line.split(), *terms, *more], catch_exceptions=False)

    table = cv.CVAR(DENMARK, **TERMS).fit(1).conf_int(bootstrap=19)
    found = json.loads(run("--bootstrap", "19", "--json").stdout)
    assert [row["upper"] for row in found["conf_int"]] == pytest.approx(list(table.upper))
    assert "bootstrap_lr_test" not in found
    text = run("--bootstrap", "19", "--restrict", "beta[ide, 1] = 0").stdout
    assert "95% symmetric bootstrap-t intervals, from 19" in text
    assert "Likelihood-ratio test, by bootstrap" in text
    assert "Add --bootstrap 999" in run().stderr
