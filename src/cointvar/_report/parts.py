"""The headings of a report, and what the steps under them are called in a sentence."""

DATA = "The data"
ORDERS = "Orders of integration"
LAGS = "Lag length"
DIAGNOSTICS = "Diagnostics"
RANKS = "Cointegration ranks"
RELATIONS = "Long-run relations"
TRENDS = "Common trends"
TESTS = "Tests of each variable"
RESTRICTIONS = "Restrictions"
CYCLES = "Common cycles"
STABILITY = "Stability"
FORECASTS = "Forecasts"
REPRODUCTION = "Reproducing this report"

# For a step that may be left out: the sentence that says so, which its reason follows.
ABSENT = {
    "lag_selection": "Lag lengths are not compared.",
    "diagnostics": "The residuals are not tested.",
    "common_trends": "The common trends are not computed.",
    "variable_tests": "The variables are not tested one by one.",
    "bootstrap_lr_test": "The restrictions have no bootstrap p-value.",
    "cofeatures": "There is no test for common cycles.",
    "cofeature_vectors": "The cofeature vectors are not estimated.",
    "break_test": "The adjustment is not tested for a break.",
    "recursive_beta": "Beta is not estimated in shorter samples.",
    "recursive_ranks": "The ranks are not tested in shorter samples.",
    "forecast": "There are no forecasts.",
}
