"""The headings of a report, and the fixed explanations under them."""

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
    "unrestricted_fit": "The restrictions are neither imposed nor tested.",
    "bootstrap_lr_test": "The restrictions have no bootstrap p-value.",
    "cofeatures": "There is no test for common cycles.",
    "cofeature_vectors": "The cofeature vectors are not estimated.",
    "break_test": "The adjustment is not tested for a break.",
    "recursive_beta": "Beta is not estimated in shorter samples.",
    "recursive_ranks": "The ranks are not tested in shorter samples.",
    "forecast": "There are no forecasts.",
}

# How to read each part.
LEADS = {
    DATA: "An I(1) series wanders, and its differences return to their mean. An I(2) series "
    "is smooth, and its differences wander too.",
    ORDERS: "Each series is first tested by itself. A small p-value is evidence against the "
    "higher order. The rank tests below use all the series together, and they decide the model.",
    LAGS: "Unrestricted VARs in levels are compared on a common sample.",
    DIAGNOSTICS: "The fitted model assumes that its errors are independent over time, and normal "
    "with a constant variance. A small p-value is evidence against these assumptions.",
    RANKS: "The ranks count the stationary relations (r) and, in the I(2) model, the I(1) "
    "trends (s) and the I(2) trends (s2). A small p-value rejects a hypothesis.",
    RELATIONS: "The series drift, but a stationary relation keeps returning to its mean. "
    "Beta holds its coefficients, and alpha shows how each variable reacts to a deviation from it.",
    TRENDS: "The trends are cumulated shocks. Their weights say which equations' shocks "
    "drive them, and their loadings say how far they move each variable.",
    TESTS: "Each hypothesis is tested alone, at the fit's ranks and without any "
    "restrictions. A small p-value rejects it.",
    CYCLES: "A cofeature vector combines the variables' changes into something that the past "
    "does not predict. The rank is the number of common cycles.",
    STABILITY: "These checks ask whether one model holds throughout the sample.",
}
