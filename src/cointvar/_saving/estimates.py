"""The estimates in a saved fit, and the solved model that they give back without a search."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from cointvar._design.compression import compress
from cointvar._design.regressors import Design
from cointvar._estimation.estimates import Estimates
from cointvar._estimation.second_order import Convergence
from cointvar._fitting.coefficients import long_run_matrix
from cointvar._fitting.solve import Solved
from cointvar._linalg.arrays import Array
from cointvar._restrictions.fitted import Fitted, estimates_at
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.layout import Layout
from cointvar._restrictions.space import Space, data_rulers
from cointvar._saving import functions
from cointvar._saving.values import from_array, to_array

# How far the log-likelihood of a loaded fit may lie from the saved one, for each observation.
_SAME_LIKELIHOOD = 1e-6


def from_solved(solved: Solved) -> dict[str, Any]:
    """Store the solution as it was found, and the normalised estimates for other readers."""
    fitted, found = solved.fitted, solved.fitted.estimates
    stored = {
        "llf": found.llf,
        "lr_statistic": from_array(solved.statistic),
        "convergence": {
            name: from_array(value) if isinstance(value, tuple) else np.asarray(value).item()
            for name, value in asdict(solved.convergence).items()
        },
        "rows": list(found.design.rows),
        **{name: from_array(long_run_matrix(fitted, name)) for name in ("alpha", "beta")},
        "omega": from_array(found.omega),
        "solution": {name: from_array(m) for name, m in _solution(fitted).items() if m.size},
    }
    if fitted.hypothesis:
        stored["coordinates"] = from_array(fitted.place[1])
    if fitted.hypothesis.function:
        stored["function"] = functions.from_function(fitted)
    return stored


def to_fitted(
    stored: dict[str, Any],
    design: Design,
    hypothesis: Restrictions,
    normalize: object,
    has_function: bool,
) -> Fitted:
    """Rebuild the fit, and check that it has the saved likelihood."""
    if stored["rows"] != list(design.rows):
        raise ValueError("the rows of its estimates are not those of its model")
    if hypothesis:
        fitted = _restricted(stored, design, hypothesis, normalize, has_function)
    else:
        fitted = Fitted(_unrestricted(stored, design, hypothesis.layout), hypothesis, normalize)
    if not abs(fitted.estimates.llf - stored["llf"]) <= _SAME_LIKELIHOOD * design.spec.nobs:
        raise ValueError("its estimates do not give its log-likelihood")
    return fitted


def to_convergence(stored: dict[str, Any]) -> Convergence:
    """Rebuild the record of the search."""
    lists = {k: tuple(to_array(v, len(v)).tolist()) for k, v in stored.items() if type(v) is list}
    values: dict[str, Any] = stored | lists
    return Convergence(**values)


def _solution(fitted: Fitted) -> dict[str, Array]:
    layout, found = fitted.layout, fitted.estimates
    if fitted.hypothesis:
        return {name: fitted.x[positions] for name, positions in layout.index.items()}
    return {
        "alpha": found.alpha,
        "beta": layout.spread(found.beta, layout.z2_rows),
        "beta1": layout.spread(found.beta1, layout.z1_rows),
        "gamma": layout.spread(found.gamma.T, layout.z1_rows).T[
            :, : None if layout.order == 2 else 0
        ],
    }


def _matrix(stored: dict[str, Any], name: str, *shape: int) -> Array:
    """A matrix of the solution, which is left out of the file if it has no entries."""
    return to_array(stored["solution"][name] if all(shape) else [], *shape)


def _unrestricted(stored: dict[str, Any], design: Design, layout: Layout) -> Estimates:
    p, q, r, s = layout.p, len(layout.rows), layout.r, layout.s
    return Estimates(
        design,
        _matrix(stored, "alpha", p, r),
        _matrix(stored, "beta", q, r)[layout.z2_rows],
        _matrix(stored, "beta1", q, s)[layout.z1_rows],
        _matrix(stored, "gamma", p, q * (layout.order - 1))[:, layout.z1_rows],
    )


def _restricted(
    stored: dict[str, Any],
    design: Design,
    hypothesis: Restrictions,
    normalize: object,
    has_function: bool,
) -> Fitted:
    layout, function = hypothesis.layout, hypothesis.function
    parameters: Array = np.empty(0)
    if function:
        parameters = to_array(stored["function"]["parameters"], len(function.start))
        if has_function:
            functions.require_same(function, parameters, stored["function"])
        else:
            function = functions.Tangent(function, parameters, stored["function"]["at_estimate"])
            hypothesis = replace(hypothesis, function=function)
    space = Space(hypothesis, data_rulers(layout, compress(design)))
    x = layout.join(**{name: _matrix(stored, name, *k.shape) for name, k in layout.index.items()})
    theta = _place(space, x, parameters, stored.get("coordinates"))
    found = estimates_at(design, layout, space.point(theta[None])[0])
    if isinstance(function, functions.Tangent):
        elsewhere = stored["function"]["at_generic_point"]
        return functions.FittedWithoutFunction(found, normalize, (space, theta), elsewhere)
    return Fitted(found, hypothesis, normalize, (space, theta))


def _place(space: Space, x: Array, parameters: Array, hint: Any) -> Array:
    """Find the free parameters that give the matrices `x`.

    The saved `hint` spares their last digits, but it is specific to the build that wrote it.
    """
    if hint is not None and len(hint) == space.size:
        theta = to_array(hint, int(space.size))
        if np.array_equal(theta[: space.nonlinear], parameters) and np.array_equal(
            space.point(theta[None])[0, : len(x)], x
        ):
            return theta
    theta = space.coordinates(x[None])[0]
    theta[: space.nonlinear] = parameters
    lengths = [
        np.linalg.norm(space.measured(v)) for v in (space.point(theta[None])[0, : len(x)] - x, x)
    ]
    if not lengths[0] <= 1e-6 * lengths[1]:
        raise ValueError("its estimates do not satisfy its restrictions")
    return theta
