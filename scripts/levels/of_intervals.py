"""The intervals of a fit's matrices."""

from collections.abc import Iterator
from functools import cache, partial

from of_restrictions import FIRST_ORDER, SECOND_ORDER
from samples import MODELS, covered, ranks_of
from study import Design, Study

import cointvar as cv
from cointvar._fitting.standard_errors import of_first_order_gamma


@cache
def seasonal_fit(design: str) -> cv.Fit:
    """With seasonal dummies, `denmark` too has unrestricted terms."""
    return cv.CVAR(*MODELS[design], seasonal=design == "`denmark`").fit(*ranks_of(design))


def matrices(design: str, seed: int) -> dict[str, float]:
    truth = seasonal_fit(design)
    model = cv.CVAR(truth.simulate(seed), *MODELS[design][1:], seasonal=design == "`denmark`")
    fit = model.fit(*ranks_of(design))
    errors = dict(fit.std_errors)
    if design in FIRST_ORDER:
        errors["gamma"] = of_first_order_gamma(fit._solved.fitted)
    return {
        f"Interval from the standard error, `{name}`": covered(
            (getattr(fit, name) - getattr(truth, name)) / errors[name]
        )
        for name in ("pi", "gamma", "short_run", "phi")
        if name in errors and errors[name].size
    }


def studies() -> Iterator[Study]:
    designs = {x: Design(partial(matrices, x), None, 200 * (x in SECOND_ORDER)) for x in MODELS}
    yield Study("Matrices", designs, 400, intervals=True)
