"""Setting up a named algorithm for a hypothesis, and running it on a batch of samples."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from cointvar._design.compression import Compressed
from cointvar._errors import CointvarError, listing
from cointvar._linalg.arrays import Array
from cointvar._restrictions.fitted import Fitted
from cointvar._restrictions.layout import ADJUSTMENTS
from cointvar._switching import hybrid, starts
from cointvar._switching.alternating import Alternating, Translated
from cointvar._switching.delta import Delta
from cointvar._switching.driver import Run, Switching, iterate
from cointvar._switching.first_order import Linear, Vectorwise
from cointvar._switching.nonlinear import Nonlinear
from cointvar._switching.options import FIRST_ORDER, Algorithm
from cointvar._switching.problem import Problem
from cointvar._switching.regressions import Samples
from cointvar._switching.shared_span import SharedSpan
from cointvar._switching.tau import Tau
from cointvar._switching.triangular import Triangular


class _Beyond(Exception):
    """The algorithm cannot handle the kind of restriction that the message names."""


class Runner:
    """One algorithm on one problem."""

    def __init__(self, problem: Problem, options: Algorithm) -> None:
        self.problem, self.options = problem, options
        try:
            self.switching = _build(options.name, problem)
        except _Beyond as what:
            able = [repr(name) for name in _BUILDERS if _takes(name, problem)]
            raise CointvarError(
                f"method={options.name!r} cannot handle {what}. "
                f"Use method={listing([*able, repr('auto')], 'or')}."
            ) from None

    @property
    def starts(self) -> int:
        """The number of starting values that the algorithm tries."""
        return 1 + hybrid.RANDOM_STARTS * (self.options.name == "hybrid")

    @property
    def work(self) -> float:
        """The approximate number of arithmetic operations in a run on one sample."""
        p, q, r, s = self.problem.p, self.problem.q, self.problem.r, self.problem.s
        return (80 + 20 * self.starts) * (q * (2 * r + s)) ** 2 * 2.0 * q * p

    def run(self, compressed: Compressed, rng: np.random.Generator) -> Run:
        """Run the algorithm once on each sample. Only the hybrid draws random numbers."""
        switching, data = self.switching, self.problem.samples(compressed)
        start = self.start(data)
        if self.options.name == "hybrid" and isinstance(switching, Triangular):
            return hybrid.run(switching, data, start, self.options, rng)
        return iterate(switching, data, start, self.options)

    def start(self, data: Samples) -> Array:
        """Compute the standard starting value in each sample."""
        problem, switching = self.problem, self.switching
        model = starts.unrestricted(problem, data, self.options.line_search)
        if not (problem.space.tied or problem.hypothesis.function):
            model = starts.restricted(problem, data, model)
        if isinstance(switching, Triangular):
            # Section 4.2.2: two iterations of delta-switching, with the restrictions on tau only.
            first = iterate(
                Delta(problem), data, model.tau, replace(self.options, max_iterations=2)
            )
            model = problem.tidy(starts.completed(problem, data, first.point))
        return switching.begin(data, model)

    def fitted(self, run: Run, normalize: object = None) -> Fitted:
        """The estimates at the end of a `run` on the data."""
        if isinstance(self.switching, Nonlinear):
            return self.problem.fitted_at(run.point, normalize)
        model = self.switching.model(self.problem.samples(self.problem.data), run.point)
        return self.problem.fitted(model, self.switching.loadings(run.point), normalize)


def _build(name: str, problem: Problem) -> Switching:
    hypothesis = problem.hypothesis
    if hypothesis.function and name != "nonlinear":
        raise _Beyond("a NonlinearRestriction")
    if hypothesis.links:
        raise _Beyond("a restriction that links the relations to the adjustments")
    on = [hypothesis.rows[:, problem.layout.positions(*n)].any(axis=1) for n in _APART]
    if (on[0] & on[1]).any():
        raise _Beyond("a restriction that links tau_perp to another matrix")
    return _BUILDERS[name](problem)


def _takes(name: str, problem: Problem) -> bool:
    if (name in FIRST_ORDER) != (problem.layout.order == 1):
        return False
    try:
        _build(name, problem)
    except _Beyond:
        return False
    return True


def _triangular(problem: Problem) -> Switching:
    _require_known_loadings(problem)
    return Triangular(problem)


def _delta(problem: Problem) -> Switching:
    _require_known_loadings(problem)
    _require_free_adjustments(problem)
    return Delta(problem)


def _tau(problem: Problem) -> Switching:
    _require_known_loadings(problem)
    return Tau(problem, _shared(problem))


def _alternating(joint: bool, problem: Problem) -> Switching:
    shared = _shared(problem)
    if not problem.space.tied:
        return Alternating(problem, shared, None, joint)
    if problem.hypothesis.restricts("beta", "beta1"):
        raise _Beyond("restrictions on tau together with free entries in tau_perp")
    if problem.s and problem.last < problem.q:
        raise _Beyond("free entries in tau_perp under deterministic='constant' with s above 0")
    if (translated := Translated.of(problem)) is None:
        raise _Beyond("restrictions on tau_perp that are not linear in tau")
    free = SharedSpan.of(problem.unrestricted)
    return Alternating(problem, free or shared, translated, joint)


def _vectorwise(problem: Problem) -> Switching:
    _require_free_adjustments(problem)
    if not problem.relations.separate:
        raise _Beyond("restrictions that tie one vector of beta to another")
    return Vectorwise(problem)


def _nonlinear(problem: Problem) -> Switching:
    if not problem.hypothesis.function:
        raise _Beyond("a hypothesis without a NonlinearRestriction")
    if (switching := Nonlinear(problem)).links:
        raise _Beyond("a parameter that enters both alpha and beta")
    return switching


def _shared(problem: Problem) -> SharedSpan:
    _require_free_adjustments(problem)
    if not problem.polynomial:
        raise _Beyond("delta = 0")
    if (shared := SharedSpan.of(problem)) is None:
        raise _Beyond("restrictions that are not common to all the vectors of tau")
    return shared


def _require_free_adjustments(problem: Problem) -> None:
    if problem.hypothesis.restricts(*ADJUSTMENTS):
        raise _Beyond("restrictions on the adjustments")


def _require_known_loadings(problem: Problem) -> None:
    if problem.space.tied:
        raise _Beyond("restrictions on tau_perp that leave some of a vector's entries free")


_APART = ("tau_perp",), ("beta", "beta1", *ADJUSTMENTS)
_BUILDERS: dict[str, Callable[[Problem], Switching]] = {
    "delta": _delta,
    "tau": _tau,
    "triangular": _triangular,
    "hybrid": _triangular,
    "al1": partial(_alternating, True),
    "al2": partial(_alternating, False),
    "linear": Linear,
    "vectorwise": _vectorwise,
    "nonlinear": _nonlinear,
}
