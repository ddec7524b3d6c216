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
# The parts whose findings rest on the fit, and so on its ranks.
OF_THE_FIT = (RELATIONS, TESTS, RESTRICTIONS, CYCLES, STABILITY, FORECASTS)

# For a step that may be left out: the sentence that says so, which its reason follows.
ABSENT = {
    "lag_selection": "Lag lengths are not compared.",
    "diagnostics": "The residuals are not tested.",
    "common_trends": "The common trends are not computed.",
    "variable_tests": "The variables are not tested one by one.",
    "relation_search": "There is no search for sparse relations.",
    "unrestricted_fit": "The restrictions are neither imposed nor tested.",
    "bootstrap_lr_test": "The restrictions have no bootstrap p-value.",
    "cofeatures": "There is no test for common cycles.",
    "cofeature_vectors": "The cofeature vectors are not estimated.",
    "break_test": "The adjustment is not tested for a break.",
    "recursive_beta": "Beta is not estimated in shorter samples.",
    "recursive_ranks": "The ranks are not tested in shorter samples.",
    "forecast": "There are no forecasts.",
}

PLOTS_OF_DATA = (
    "An I(1) series wanders, and its differences return to their mean. An I(2) series is smooth, "
    "and its differences wander too."
)
SOLVED = "Each relation is solved for a variable that weighs in it and adjusts to it."
ERRORS = (
    "The standard errors tend to be too small. Where they disagree with the tests of each "
    "variable, rely on those."
)
WINDOWS = "Short windows often choose wrong ranks, so some disagreement is to be expected."

# How to read each part.
LEADS = {
    ORDERS: "Each series is tested by itself, and a small p-value is evidence against the higher "
    "order. The rank tests use all the series together, and they decide the model.",
    DIAGNOSTICS: "A small p-value is evidence against errors that are independent over time, "
    "normal, and of constant variance (no ARCH).",
    RELATIONS: "The series drift, but a stationary relation keeps returning to its mean. "
    "Beta holds its coefficients, and alpha shows how each variable reacts to a deviation from it.",
    TRENDS: "The trends are cumulated shocks. Their weights say which equations' shocks "
    "drive them, and their loadings say how far they move each variable.",
    TESTS: "Each hypothesis is tested alone, at the fit's ranks and without any "
    "restrictions. A small p-value rejects it.",
    CYCLES: "A cofeature vector combines the variables' changes into something that the past "
    "does not predict. The rank is the number of common cycles, and Q1 is the likelihood-ratio "
    "statistic of that rank against as many cycles as variables.",
}
# What the I(2) model adds.
SECOND_ORDER = {
    RANKS: "The ranks count the stationary relations (r), the I(1) trends (s) and the I(2) trends "
    "(s2).",
    RELATIONS: "With I(2) trends a relation's levels may be I(1), and need the differences d(x), "
    "weighted by delta. Tau is beta together with beta1: all the combinations that are free of "
    "I(2) trends. Zeta is the adjustment to their differences.",
}
