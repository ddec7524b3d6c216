"""A small result of every kind, and a short run of every command. Each is computed once."""

import json
import shlex
import warnings
from contextlib import chdir
from functools import cache
from importlib.metadata import entry_points
from inspect import getmodule
from tempfile import TemporaryDirectory

from typer.testing import CliRunner

import cointvar as cv
from cointvar import regression, unitroot

DANISH = cv.datasets.load("denmark")[["lrm", "lry", "ibo"]]
US = cv.datasets.load("us_money")
M, P, Y = US["m"], US["p"], US["y"]
RESTRICTION = "beta[lrm, 1] + beta[lry, 1] = 0"
FEW = {"bootstrap": 39, "n_jobs": 1}


def _relation(phi):
    return {"beta": [1, -1, *phi]}


def _call(source, name, /, *arguments, **options):
    return lambda: getattr(result(source), name)(*arguments, **options)


RESULTS = {
    "model": lambda: cv.CVAR(DANISH, 2, "restricted_constant"),
    "i2_model": lambda: cv.CVAR(US[["m", "p", "y"]], 3),
    "lags": _call("model", "select_lags", 3),
    "dummy_search": _call("model", "find_dummies"),
    "rank_test": _call("model", "rank_test", 1, **FEW),
    "i2_rank_test": _call("i2_model", "rank_test", n_jobs=1),
    "johansen": lambda: cv.johansen(DANISH),
    "deterministic": _call("model", "select_deterministic", 1, n_jobs=1),
    "fit": _call("model", "fit", 1),
    "restricted_fit": _call("model", "fit", 1, restrict=RESTRICTION),
    "i2_fit": _call("i2_model", "fit", 1, 1),
    "i2_restricted_fit": _call("i2_model", "fit", 1, 1, restrict="tau_perp[:, 1] = (1, *, 0)"),
    "algorithm_fit": _call("i2_model", "fit", 1, 1, method="delta"),
    "std_errors": _call("fit", "standard_errors"),
    "i2_std_errors": _call("i2_fit", "standard_errors"),
    "identification": lambda: result("restricted_fit").identification,
    "translation": lambda: result("i2_restricted_fit").translation,
    "transformation": _call("i2_fit", "nominal_to_real", ["m", "p"]),
    **{
        f"{form}_form": _call("i2_fit", "representation", form)
        for form in ("triangular", "orthogonal", "delta", "tau")
    },
    "boswijk_paruolo_form": _call("i2_fit", "representation", "boswijk_paruolo"),
    "trend_slopes": _call("i2_fit", "trend_slopes"),
    "function_parameters": lambda: (
        result("model")
        .fit(1, restrict=cv.NonlinearRestriction(_relation, [5, -6]), method="nonlinear")
        .function_parameters()
    ),
    "comparison": lambda: result("restricted_fit").compare(result("fit")),
    "bootstrap_lr_test": _call("restricted_fit", "bootstrap_lr_test", 19, n_jobs=1),
    "wald_test": _call("fit", "wald_test", "alpha[ibo, 1] = 0"),
    "identification_test": lambda: (
        result("model")
        .fit(2, restrict="beta[:, 1] = (1, *, 0, *); beta[:, 2] = (0, *, 1, *)")
        .identification_test()
    ),
    "weak_exogeneity": _call("fit", "weak_exogeneity", "ibo"),
    "i2_weak_exogeneity": _call("i2_fit", "weak_exogeneity", "y"),
    "granger_test": _call("fit", "granger_test", "ibo", **FEW),
    "variable_tests": _call("fit", "variable_tests"),
    "variable_tests_by_rank": lambda: cv.CVAR(DANISH[["lrm", "lry"]]).variable_tests(),
    "i2_variable_tests": lambda: cv.CVAR(US[["m", "p"]]).fit(1, 0).variable_tests(),
    "persistence": _call("fit", "persistence", 2),
    "price_discovery": _call("fit", "price_discovery"),
    "relation_search": _call("fit", "find_relations"),
    "diagnostics": _call("fit", "diagnostics", threshold=2),
    "break_test": _call("fit", "break_test", **FEW),
    "recursive_beta": _call("fit", "recursive_beta", step=10, **FEW),
    "recursive_tests": _call("fit", "recursive_tests", step=10, **FEW),
    "recursive_ranks": _call("fit", "recursive_ranks", step=10, n_jobs=1),
    "common_trends": _call("fit", "common_trends"),
    "i2_common_trends": _call("i2_fit", "common_trends"),
    "forecast": _call("fit", "forecast", 2, **FEW),
    "impulse_response": _call("fit", "impulse_response", 2, **FEW),
    "variance_decomposition": _call("fit", "variance_decomposition", 2, **FEW),
    "structural": _call("fit", "structural", "long_run[lry, 2] = 0", 1, **FEW),
    "structural_response": _call("structural", "impulse_response", 2, relations=True),
    "historical_decomposition": _call("structural", "historical_decomposition"),
    "equilibrium_form": _call("i2_fit", "equilibrium_form", "dynamics", "alpha[Y0_1, 1] = 0"),
    "cofeatures": _call("fit", "cofeatures"),
    "cofeature_rank_test": _call("cofeatures", "rank_test"),
    "cofeature_fit": _call("cofeatures", "fit", 2, "b[:, 1] = (1, *, 0)"),
    "known_cofeature": _call("cofeatures", "known_test", [1, -1, 0]),
    "cofeature_span": _call("cofeatures", "span_test", ["lrm", "lry"], 2),
    "cofeature_selection": _call("fit", "select_cofeatures"),
    "process": lambda: cv.Process.i1([-0.5, 0.1], [1, -1]),
    "i2_process": lambda: result("i2_fit").process,
    "hasza_fuller": lambda: unitroot.hasza_fuller(P),
    "sen_dickey": lambda: unitroot.sen_dickey(P),
    "haldrup_z": lambda: unitroot.haldrup_z(P),
    "shin_kim": lambda: unitroot.shin_kim(P),
    "dickey_pantula": lambda: unitroot.dickey_pantula(P),
    "integration_order": lambda: unitroot.integration_order(US[["m", "p"]]),
    "cointegration_test": lambda: regression.cointegration_test(M, Y, P),
    "multicointegration_test": lambda: regression.multicointegration_test(M, Y),
    "dols": lambda: regression.dols(M, Y, P),
    "ccr": lambda: regression.ccr(M, Y, P),
    "rbfm_ols": lambda: regression.rbfm_ols(M, US[["y", "p"]]),
    "rbfm_var": lambda: regression.rbfm_var(US[["m", "p"]], bootstrap=19),
    "triangular_system": lambda: regression.triangular_system(M, Y, P),
    "analysis": lambda: cv.analyze(
        DANISH, max_lags=2, order=1, r=1, restrict=RESTRICTION, bootstrap=0, n_jobs=1
    ),
    "report": _call("analysis", "report", 2),
    "convergence": lambda: result("i2_fit").convergence,
    "conditions": lambda: result("common_trends").conditions,
    "distribution": lambda: cv.distributions.rank(1, 1),
}

_DATA = "--example denmark --vars lrm,lry"
COMMANDS = {
    "analyze": f"analyze {_DATA} --max-lags 2 -r 1 --bootstrap 0 --n-jobs 1",
    "analyze_report": f"analyze {_DATA} --order 1 -r 1 --bootstrap 0 --n-jobs 1 -o report.txt",
    "rank": f"rank {_DATA} --seasonal 4 --sample 1975Q1 1986Q4 --n-jobs 1",
    "dummies": f"dummies {_DATA}",
    "rank_cases": f"rank {_DATA} --order 1 --deterministic restricted_constant,restricted_trend",
    "fit": f"fit {_DATA} -r 1 --restrict '{RESTRICTION}' --bootstrap 19 --n-jobs 1",
    "fit_i2": f"fit {_DATA} -r 1 -s 0",
    "forecast": f"forecast {_DATA} -r 1 --steps 2",
    "shocks": f"shocks {_DATA} -r 1 --transitory-shocks 1 --show matrices,history",
    "cofeatures": f"cofeatures {_DATA} -r 1 --rank 1 --known 1,-1",
    "cofeatures_cases": f"cofeatures {_DATA} -r 1 --case all",
    "unitroot": f"unitroot {_DATA}",
    "screen": "screen --example denmark --n-jobs 1",
    "inspect": "inspect data.csv",
}


@cache
def result(name):
    with warnings.catch_warnings(action="ignore", category=cv.CointvarWarning):
        return RESULTS[name]()


def application():
    """The Typer application behind the installed command."""
    return getmodule(entry_points(group="console_scripts")["cointvar"].load()).app


@cache
def printed(name):
    """What one of the `COMMANDS` prints with --json."""
    arguments = [*shlex.split(COMMANDS[name]), "--json"]
    with TemporaryDirectory() as folder, chdir(folder):
        DANISH.assign(**{"Real GDP": DANISH["lry"], "remark": "text"}).to_csv("data.csv")
        run = CliRunner().invoke(application(), arguments, catch_exceptions=False)
    assert run.exit_code == 0, run.stderr
    return json.loads(run.stdout)
