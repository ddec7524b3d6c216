"""What `CVAR` does with the arguments of its tests and fits: check them, compute, and warn."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

from cointvar._design.deterministic import CASES, require_case
from cointvar._design.feasibility import require_ranks
from cointvar._design.forms import Forms
from cointvar._errors import CointvarError, CointvarWarning, require_choice, require_integer
from cointvar._estimation.second_order import Convergence
from cointvar._inference import methods, rank_test
from cointvar._inference.decision import Decision
from cointvar._model.fit import Fit
from cointvar._model.i2_fit import I2Fit
from cointvar._model.joint_result import SEQUENCES, DeterministicSelection
from cointvar._model.rank_result import RankTest
from cointvar._restrictions.hypothesis import Hypothesis
from cointvar._restrictions.layout import Layout


def ranks(forms: Forms, order: object, request: rank_test.Request) -> RankTest:
    """`CVAR.rank_test`."""
    test = _rank_test(forms, order, request)
    _warn_unless_converged(test._outcome.searches, request.method)
    return test


def ranks_and_case(
    forms: Forms, order: int, cases: Iterable[str] | None, sequence: str, request: rank_test.Request
) -> DeterministicSelection:
    """`CVAR.select_deterministic`."""
    require_choice("sequence", sequence, SEQUENCES)
    each = {case: Forms(replace(forms.spec, deterministic=case)) for case in _cases(cases, order)}
    tests = {case: _rank_test(form, order, request) for case, form in each.items()}
    searches = [found for test in tests.values() for found in test._outcome.searches]
    _warn_unless_converged(searches, request.method)
    return DeterministicSelection(tests, sequence)


def fit(
    forms: Forms,
    r: int,
    s: int | None,
    restrict: object,
    normalize: object,
    method: object,
    seed: int,
) -> Fit:
    """`CVAR.fit`."""
    require_ranks(forms.spec.p, r, s)
    require_integer("seed", seed, 0)
    methods.require_order(method, 1 if s is None else 2)
    design = forms.of_order(1 if s is None else 2)
    hypothesis = Hypothesis.of(Layout.of(design, int(r), s and int(s)), restrict)
    solved = methods.solve(design, hypothesis, method, seed, normalize)
    _warn_unless_converged([solved.convergence], method)
    return Fit(solved) if s is None else I2Fit(solved)


def _rank_test(forms: Forms, order: object, request: rank_test.Request) -> RankTest:
    design = forms.of_order(order)
    methods.require_order(request.method, design.order)
    compute = rank_test.first_order if design.order == 1 else rank_test.second_order
    return RankTest(Decision(compute(design, request)))


def _cases(given: Iterable[str] | None, order: int) -> list[str]:
    """The cases to compare, most restricted first."""
    if given is None:
        given = ("restricted_constant", "constant", *["unrestricted_constant"] * (order == 2))
    named = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    for case in named:
        require_case(case, order)
    if len(set(named)) < 2:
        raise CointvarError(f"cases must name two or more deterministic cases, not {named!r}.")
    return [case for case in CASES if case in named]


def _warn_unless_converged(searches: Iterable[Convergence], method: object) -> None:
    if not all(found.converged for found in searches):
        algorithm = methods.algorithm_of(method)
        what = f"method={algorithm.name!r}" if algorithm else "The search for the maximum"
        warnings.warn(
            f"{what} did not converge; see the result's notes.", CointvarWarning, stacklevel=4
        )
