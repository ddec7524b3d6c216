"""Cointegrated VAR analysis of I(1) and I(2) time series."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from cointvar._errors import CointvarError, CointvarWarning
from cointvar._version import __version__

if _TYPE_CHECKING:
    from cointvar import datasets, distributions, regression, unitroot
    from cointvar._algorithms.options import Algorithm
    from cointvar._estimation.second_order import Convergence
    from cointvar._files.reading import read
    from cointvar._inference.bootstrap_test import BootstrapTest
    from cointvar._inference.collection import HypothesisTests
    from cointvar._inference.hypothesis import HypothesisTest
    from cointvar._model.coefficients import Matrices
    from cointvar._model.cofeature_cases import CofeatureSelection
    from cointvar._model.cofeature_fit import CofeatureFit
    from cointvar._model.cofeature_rank import CofeatureRankTest
    from cointvar._model.cofeatures import Cofeatures
    from cointvar._model.common_trends import CommonTrends
    from cointvar._model.conditions import Conditions
    from cointvar._model.cvar import CVAR
    from cointvar._model.diagnostics import Diagnostics
    from cointvar._model.equilibrium_form import EquilibriumForm
    from cointvar._model.fit import Fit
    from cointvar._model.forecast import Forecast
    from cointvar._model.i2_fit import I2Fit
    from cointvar._model.identification import Identification
    from cointvar._model.impulse_response import ImpulseResponse, VarianceDecomposition
    from cointvar._model.joint_result import DeterministicSelection
    from cointvar._model.lag_result import LagSelection
    from cointvar._model.monte_carlo import monte_carlo
    from cointvar._model.process import Process
    from cointvar._model.rank_result import RankTest
    from cointvar._model.recursive_beta import RecursiveBeta
    from cointvar._model.recursive_ranks import RecursiveRanks
    from cointvar._model.representation import Representation
    from cointvar._model.stability import StabilityTest
    from cointvar._model.transformation import Transformation
    from cointvar._model.translation import Translation
    from cointvar._model.variable_tests import VariableTests
    from cointvar._report.analysis import Analysis, analyze
    from cointvar._report.report import Report
    from cointvar._restrictions.given import LinearRestriction, NonlinearRestriction

__all__ = [
    "CVAR",
    "Algorithm",
    "Analysis",
    "BootstrapTest",
    "CofeatureFit",
    "CofeatureRankTest",
    "CofeatureSelection",
    "Cofeatures",
    "CointvarError",
    "CointvarWarning",
    "CommonTrends",
    "Conditions",
    "Convergence",
    "DeterministicSelection",
    "Diagnostics",
    "EquilibriumForm",
    "Fit",
    "Forecast",
    "HypothesisTest",
    "HypothesisTests",
    "I2Fit",
    "Identification",
    "ImpulseResponse",
    "LagSelection",
    "LinearRestriction",
    "Matrices",
    "NonlinearRestriction",
    "Process",
    "RankTest",
    "RecursiveBeta",
    "RecursiveRanks",
    "Report",
    "Representation",
    "StabilityTest",
    "Transformation",
    "Translation",
    "VariableTests",
    "VarianceDecomposition",
    "__version__",
    "analyze",
    "datasets",
    "distributions",
    "monte_carlo",
    "read",
    "regression",
    "unitroot",
]

# These load on first use, so that the command line can show its help without NumPy or pandas.
_HOMES = {
    "Algorithm": "_algorithms.options",
    "Analysis": "_report.analysis",
    "BootstrapTest": "_inference.bootstrap_test",
    "CVAR": "_model.cvar",
    "CofeatureFit": "_model.cofeature_fit",
    "CofeatureRankTest": "_model.cofeature_rank",
    "CofeatureSelection": "_model.cofeature_cases",
    "Cofeatures": "_model.cofeatures",
    "CommonTrends": "_model.common_trends",
    "Conditions": "_model.conditions",
    "Convergence": "_estimation.second_order",
    "DeterministicSelection": "_model.joint_result",
    "Diagnostics": "_model.diagnostics",
    "EquilibriumForm": "_model.equilibrium_form",
    "Fit": "_model.fit",
    "Forecast": "_model.forecast",
    "HypothesisTest": "_inference.hypothesis",
    "HypothesisTests": "_inference.collection",
    "I2Fit": "_model.i2_fit",
    "Identification": "_model.identification",
    "ImpulseResponse": "_model.impulse_response",
    "LagSelection": "_model.lag_result",
    "LinearRestriction": "_restrictions.given",
    "Matrices": "_model.coefficients",
    "NonlinearRestriction": "_restrictions.given",
    "Process": "_model.process",
    "RankTest": "_model.rank_result",
    "RecursiveBeta": "_model.recursive_beta",
    "RecursiveRanks": "_model.recursive_ranks",
    "Report": "_report.report",
    "Representation": "_model.representation",
    "StabilityTest": "_model.stability",
    "Transformation": "_model.transformation",
    "Translation": "_model.translation",
    "VariableTests": "_model.variable_tests",
    "VarianceDecomposition": "_model.impulse_response",
    "analyze": "_report.analysis",
    "monte_carlo": "_model.monte_carlo",
    "read": "_files.reading",
}


def __getattr__(name: str) -> object:
    if name in _HOMES:
        globals()[name] = getattr(_import_module(f"cointvar.{_HOMES[name]}"), name)
        return globals()[name]
    if name in __all__:
        return _import_module(f"cointvar.{name}")
    raise AttributeError(f"module 'cointvar' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
