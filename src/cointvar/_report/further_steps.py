"""The steps that a report adds to an analysis, and why a model may lack one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from cointvar._model.fit import Fit, common_trends_of, solved_of
from cointvar._report import choices, relations
from cointvar._report.step import Record, Step, attempt, observed, on_kernels, take
from cointvar._restrictions import closed_form
from cointvar._restrictions.subspace import is_subspace

# By the order of the model: above this many variables a step takes minutes, and is left out.
_MOST_TESTED, _MOST_RECURSIVE = {1: 12, 2: 6}, {1: 20, 2: 8}
_MOMENTS = ["mean", "std", "min", "max"]
_REPLICATIONS, _MOST_REPLICATIONS = 499, 9999
_CANDIDATES = 3
_OPTIONAL = ("bootstrap_lr_test", "cofeature_vectors")
_NO_FIT = "This needs a fit, but the tests select no ranks. Give them with --r (r= in Python)."


def further_steps(analysis: Record, horizon: int) -> dict[str, Step]:
    """Run the report's steps, and return them with those of the analysis."""
    data, code = observed(analysis.model)
    steps = {
        "data_levels": take(data.agg, f"{code}.agg", _MOMENTS),
        "data_differences": take(data.diff().agg, f"{code}.diff().agg", _MOMENTS),
    }
    steps, options = steps | dict(analysis.steps), analysis.options
    if steps["lag_selection"].result is None:
        compare = analysis.model.data, analysis.terms, None, options["level"]
        steps["lag_selection"] = attempt("Comparing lags", partial(choices.compare_lags, *compare))
    if (fit := steps["fit"].result) is None:
        lost = [name for name in _PLAN if name not in _OPTIONAL]
        lost += ["unrestricted_fit"] * ("restrict" in options)
        return steps | dict.fromkeys(_PLAN, Step()) | dict.fromkeys(lost, Step(reason=_NO_FIT))
    route = {"compiled": True} if on_kernels(analysis) else {}
    plan = _Plan(fit, dict(options), horizon, steps, route)
    steps["relation_search"] = relations.searched(fit, _CANDIDATES, options["level"], **route)
    for name, (doing, step) in _PLAN.items():
        steps[name] = attempt(doing, partial(step, plan))
    return steps


@dataclass(frozen=True)
class _Plan:
    fit: Fit
    options: dict[str, Any]
    horizon: int
    taken: dict[str, Step]
    route: dict[str, bool]

    def diagnostics(self) -> Step:
        return self._take("diagnostics", "level", "seed")

    def common_trends(self) -> Step:
        name, fit = self._shown
        return Step(common_trends_of(fit), f"{name}.common_trends()")

    def variable_tests(self) -> Step:
        slow = self._too_large("variable_tests", _MOST_TESTED)
        return slow or self._take("variable_tests", **self.route)

    def bootstrap_lr_test(self) -> Step:
        if not (self.fit.restrictions and self.options["bootstrap"] and self.fit.lr_test.df):
            return Step()
        if not self._quick_to_resample:
            return Step(
                reason="A bootstrap of these restrictions may take minutes, so it is left out. "
                "Run fit.bootstrap_lr_test() in Python, or cointvar fit with --bootstrap."
            )
        count = self.options["bootstrap"]
        return self._take("bootstrap_lr_test", "seed", "resample", "n_jobs", replications=count)

    def cofeatures(self) -> Step:
        if len(self.fit.omega) == 1:
            return Step(reason="Common cycles need at least two variables.")
        options: dict[str, Any] = {"level": self.options["level"]}
        quick = not self.fit.restrictions or self._quick_to_resample
        if quick and self._replications and not self._too_large("cofeatures", _MOST_TESTED):
            options |= {"bootstrap": self._replications, "resample": "wild"}
            options |= {name: self.options[name] for name in ("seed", "n_jobs")}
        return take(self.fit.cofeatures().rank_test, "fit.cofeatures().rank_test", **options)

    def cofeature_vectors(self) -> Step:
        test = self.taken["cofeatures"].result
        if test is None or test.trivial or test.selected == len(self.fit.omega):
            return Step()
        return take(self.fit.cofeatures().fit, "fit.cofeatures().fit", rank=test.selected)

    def break_test(self) -> Step:
        if not self.fit.r + (self.fit.s or 0):
            return Step(reason="The model has no relations, so it has no adjustment coefficients.")
        return self._take("break_test", "level", "seed", "n_jobs", bootstrap=self._replications)

    def recursive_beta(self) -> Step:
        if not self.fit.r:
            return Step(reason="With r = 0 there is no stationary relation.")
        if self.fit.r == len(self.fit.beta):
            return Step(reason="At full rank every combination is stationary, so beta is not free.")
        return self._too_large("recursive_beta", _MOST_RECURSIVE) or self._take(
            "recursive_beta", "level", "seed", "n_jobs", bootstrap=self._replications, **self.route
        )

    def recursive_ranks(self) -> Step:
        slow = self._too_large("recursive_ranks", _MOST_RECURSIVE)
        return slow or self._take("recursive_ranks", "level", "seed", "n_jobs", **self.route)

    def forecast(self) -> Step:
        return self._take("forecast", "level", steps=self.horizon)

    @property
    def _replications(self) -> int:
        """The replications for the stability tests: enough for the level, or 0 if too many."""
        count = max(_REPLICATIONS, int(5 / self.options["level"]) - 1)
        return count if count <= _MOST_REPLICATIONS else 0

    @property
    def _quick_to_resample(self) -> bool:
        """Whether the restricted fit has a closed form, or the quickest of the kernels."""
        solved = solved_of(self.fit)
        space = solved.fitted.place[0]
        direct = closed_form.recognise(space) or is_subspace(space)
        small = space.layout.p <= _MOST_TESTED[space.layout.order]
        return bool(direct and small and solved.algorithm is None)

    def _take(self, method: str, *shared: str, **own: Any) -> Step:
        options = own | {name: self.options[name] for name in shared}
        name, fit = self._shown if method == "recursive_beta" else ("fit", self.fit)
        return take(getattr(fit, method), f"{name}.{method}", **options)

    @property
    def _shown(self) -> tuple[str, Fit]:
        """The fit whose relations the report shows, and its name in the code."""
        name = "fit" if self.taken["normalized_fit"].result is None else "normalized_fit"
        return name, self.taken[name].result

    def _too_large(self, method: str, most: dict[int, int]) -> Step | None:
        design = solved_of(self.fit).fitted.estimates.design
        if (count := design.spec.p + len(design.spec.exogenous.names)) <= most[design.order]:
            return None
        return Step(
            reason=f"With {count} series this may take minutes, and a report does it for at most "
            f"{most[design.order]} in the I({design.order}) model. Run fit.{method}() in Python."
        )


_PLAN: dict[str, tuple[str, Callable[[_Plan], Step]]] = {
    "diagnostics": ("Testing the residuals", _Plan.diagnostics),
    "common_trends": ("Finding the common trends", _Plan.common_trends),
    "variable_tests": ("Testing each variable", _Plan.variable_tests),
    "bootstrap_lr_test": ("Testing the restrictions", _Plan.bootstrap_lr_test),
    "cofeatures": ("Testing for common cycles", _Plan.cofeatures),
    "cofeature_vectors": ("Estimating cofeatures", _Plan.cofeature_vectors),
    "break_test": ("Testing for a break", _Plan.break_test),
    "recursive_beta": ("Estimating beta in shorter samples", _Plan.recursive_beta),
    "recursive_ranks": ("Testing the ranks in shorter samples", _Plan.recursive_ranks),
    "forecast": ("Forecasting", _Plan.forecast),
}
