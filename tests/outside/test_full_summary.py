"""The full summary and the standard errors over T, against statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.tsa.vector_ar.vecm import VECM
from typer.testing import CliRunner

import cointvar as cv
from cointvar._cli.app import app
from cointvar._fitting.standard_errors import of_first_order_gamma
from cointvar._model.full_summary import all_coefficients

DATA = cv.datasets.load("denmark")[["lrm", "lry", "ibo"]]


def test_standard_errors_over_t():
    ours = cv.CVAR(DATA, 2, "constant").fit(1).standard_errors(small_sample=False)
    theirs = VECM(DATA.to_numpy(), k_ar_diff=1, coint_rank=1, deterministic="co").fit()
    assert_allclose(ours.alpha, theirs.stderr_alpha, rtol=1e-5)
    assert_allclose(ours.beta[1:], theirs.stderr_beta[1:], rtol=1e-5)


def test_at_full_rank_the_summary_has_the_figures_of_least_squares():
    fit, changes = cv.CVAR(DATA, 3, "constant", impulses="1983Q1").fit(3), DATA.diff()
    terms = np.ones(len(DATA)), DATA.index == "1983Q1"
    x = np.column_stack([changes.shift(1), changes.shift(2), DATA.shift(), *terms])[3:]
    theirs = sm.OLS(changes.lry.to_numpy()[3:], x).fit()
    total = theirs.t_test(np.eye(11)[0] + np.eye(11)[3])
    assert fit.r_squared["lry"] == pytest.approx(theirs.rsquared)
    assert of_first_order_gamma(fit._solved.fitted)[1, 0] == pytest.approx(total.sd.item(), 1e-5)
    text = fit.summary(full=True)
    for t_ratio in (*theirs.tvalues, -total.tvalue.item()):
        assert f"[{t_ratio:.2f}]" in text
    for words in (f"{theirs.params[-1]:.4g}", f"{fit.resid.corr().iat[1, 0]:.3f}", "R-squared"):
        assert words in text
        assert words.lstrip("-") in fit.to_latex(full=True)
    assert "R-squared" not in fit.summary()


@pytest.mark.parametrize(
    "flags",
    [
        "-r 0 --lags 1 --deterministic none",
        "-r 1 --restrict alpha[lry,*]=0 --exogenous ide",
        "-r 1 -s 1 --shifts 1983Q1 --seasonal",
        "-r 0 -s 0 --deterministic restricted_constant",
    ],
)
def test_the_flag(flags):
    line = f"fit --example denmark --vars lrm,lry,ibo --full {flags}"
    text = CliRunner().invoke(app, line.split(), catch_exceptions=False).stdout
    assert "Correlations of the residuals" in text
    assert ("differences, delta" in text) == ("-s 1" in flags)
    assert "nan" not in text
    assert max(map(len, text.splitlines())) <= 80


def test_a_model_and_its_standard_errors_have_html():
    model = cv.CVAR(DATA.rename(columns={"lrm": "<m>"}))
    for shown in (model, model.fit(1).std_errors):
        assert "&lt;m&gt;" in shown._repr_html_()
        assert "<m>" not in shown._repr_html_()


@pytest.mark.parametrize(("s", "d"), [(None, "d"), (1, "d2")])
def test_the_columns_of_pi_and_gamma_are_named_as_equations(s, d):
    fit = cv.CVAR(DATA).fit(1, s)
    tables = [x for x in all_coefficients(fit) if "each equation [" in getattr(x, "caption", "")]
    assert tables[1].caption.startswith("Gamma = ")
    for table, matrix in zip(tables[:2], (fit.pi, fit.gamma), strict=True):
        assert list(table.header[1:]) == [f"{d}({name})" for name in DATA]
        assert float(table.rows[0][2]) == pytest.approx(matrix.iat[1, 0], rel=1e-3)
