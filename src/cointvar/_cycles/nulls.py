"""Each hypothesis on cofeatures or on a form's coefficients, as the bootstrap needs it.

That is the estimates under the hypothesis, and the statistics of its tests in other samples.
"""

from functools import partial

import numpy as np

from cointvar._cycles import strength
from cointvar._cycles.adjustment import Adjustment
from cointvar._cycles.bootstrap import Null, one_by_one
from cointvar._cycles.cofeatures import Problem
from cointvar._cycles.estimate import Estimate
from cointvar._cycles.forms import FormRegression
from cointvar._cycles.hypotheses import Linear
from cointvar._cycles.profiles import Profiles
from cointvar._linalg.arrays import Array

_RESTRICTIONS, _INTERVALS = "the restrictions", "the intervals"


def rank(problem: Problem, s: int, label: str) -> Null:
    """Q1, which is computed for all the samples at once."""
    coefficients = problem.coefficients(problem.vectors(s))
    corrected = strength.corrected(problem, s, coefficients)
    return Null(label, coefficients, partial(_q1, problem.case, s), key=s, corrected=corrected)


def span(problem: Problem, s: int, h: Array) -> Null:
    """Q2."""
    statistics = partial(one_by_one, partial(_q2, problem.case, s, h), 1)
    return Null("the null", problem.coefficients(problem.vectors_within(s, h)), statistics)


def known(problem: Problem, s: int, k: Array, label: str) -> Null:
    """Q3, Q4 and J2."""
    statistics = partial(one_by_one, partial(_known, problem.case, s, k), 3)
    return Null(label, problem.coefficients(problem.vectors_with(s, k)), statistics, 3)


def equation(problem: Problem, i: int, label: str) -> Null:
    """J2 of equation `i` alone, for all the samples at once. Its Q4 is a function of it."""
    unit = np.eye(problem.p)[:, [i]]
    coefficients = problem.coefficients(problem.completed(unit))
    return Null(label, coefficients, partial(_j2, problem.case, unit), key=i)


def restricted_vectors(found: Estimate) -> Null:
    """The likelihood ratios of the restrictions given the rank, and with the rank."""
    statistics = partial(one_by_one, found.ratios_in, 2)
    label = _RESTRICTIONS if found.df else f"rank {found.rank}"
    return Null(label, found.coefficients, statistics, 2, found.rank)


def vectors_and_rank(found: Estimate) -> Null:
    """The same ratios, in samples for the second, which has the bias of Q1 to allow for."""
    null = restricted_vectors(found)
    # With the key of Q1, an estimate without restrictions has the p-value of the rank test.
    return null._replace(corrected=strength.corrected(found.problem, found.rank, null.coefficients))


def further_vectors(found: Estimate, more: Linear) -> Null:
    """J1."""
    under = Estimate(found.problem, found.rank, more.after(found.rows), {}, found.seed)
    tested = under.hypothesis.rows[len(found.rows) :]
    statistics = partial(found.wald_in, tested=tested, truth=under.b)
    corrected = strength.corrected(found.problem, found.rank, under.coefficients)
    return Null(_RESTRICTIONS, under.coefficients, statistics, corrected=corrected)


def vector_entries(profiles: Profiles) -> Null:
    """The likelihood ratio of each free entry of the vectors, at its estimate."""
    found, width = profiles.found, len(profiles.entries)
    corrected = strength.corrected(found.problem, found.rank, found.coefficients)
    return Null(_INTERVALS, found.coefficients, profiles.ratios_in, width, corrected=corrected)


def form_errors(found: Adjustment) -> Null:
    """The absolute t-ratio of each free coefficient of a form, about its estimate."""
    return Null(_INTERVALS, found.coefficients, found.t_ratios_in, int((~found.fixed).sum()))


def restricted_form(found: Adjustment) -> Null:
    """The likelihood ratio of restrictions on the coefficients of a form."""
    statistics = partial(one_by_one, partial(_form_ratio, found.hypothesis, found.seed), 1)
    return Null(_RESTRICTIONS, found.coefficients, statistics)


def further_form(found: Adjustment, more: Linear) -> Null:
    """The Wald test of further restrictions on them."""
    under = Adjustment(found.regression, more.after(found.hypothesis.rows), found.seed)
    statistics = partial(one_by_one, partial(_form_wald, found.hypothesis, more, found.seed), 1)
    return Null(_RESTRICTIONS, under.coefficients, statistics)


def _q1(case: str, s: int, samples: FormRegression) -> Array:
    problem = Problem(samples, case)
    return problem.nobs * problem.canonical.loss(s)[:, None]


def _j2(case: str, k: Array, samples: FormRegression) -> Array:
    return Problem(samples, case).wald(k)[:, None]


def _q2(case: str, s: int, h: Array, sample: FormRegression) -> list[float]:
    return [Problem(sample, case).q2(s, h)[0]]


def _known(case: str, s: int, k: Array, sample: FormRegression) -> list[float]:
    problem = Problem(sample, case)
    q3 = problem.q3(s, k)[0]
    return [q3, q3 + problem.q1(s)[0], problem.j2(k)[0]]


def _form_ratio(hypothesis: Linear, seed: int, sample: FormRegression) -> list[float]:
    found = Adjustment(sample, hypothesis, seed)
    return [found.statistic if found.converged else np.nan]


def _form_wald(held: Linear, more: Linear, seed: int, sample: FormRegression) -> list[float]:
    found = Adjustment(sample, held, seed)
    return [found.wald(more)[0] if found.converged else np.nan]
