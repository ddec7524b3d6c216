"""Single equations with I(1) and I(2) regressors: tests for cointegration, and estimators."""

from cointvar._regression.canonical import ccr
from cointvar._regression.dynamic_ols import dols
from cointvar._regression.estimates import Regression
from cointvar._regression.fully_modified import rbfm_ols
from cointvar._regression.modified_var import ModifiedVAR, rbfm_var
from cointvar._regression.residual_tests import (
    CointegrationTest,
    cointegration_test,
    multicointegration_test,
)
from cointvar._regression.triangular import TriangularSystem, triangular_system

__all__ = [
    "CointegrationTest",
    "ModifiedVAR",
    "Regression",
    "TriangularSystem",
    "ccr",
    "cointegration_test",
    "dols",
    "multicointegration_test",
    "rbfm_ols",
    "rbfm_var",
    "triangular_system",
]
