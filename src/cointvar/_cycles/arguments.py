"""The vectors and the normalisations that users give to the tests of cofeatures."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cointvar._cycles.relations import independent
from cointvar._cycles.setting import Setting
from cointvar._errors import CointvarError, counted, listing, require_choice
from cointvar._fitting import description
from cointvar._linalg.arrays import Array
from cointvar._restrictions.matrices import finite_array


def vectors(given: object, argument: str, setting: Setting) -> tuple[Array, str]:
    """Return the user's vectors as a matrix (p, h), with a description of them.

    They may be `given` as an array, as pandas objects labelled by equation, or as the names of
    equations.
    """
    names, sizes = setting.problem.regression.equations, setting.problem.sizes
    given = [given] if isinstance(given, str) else given
    if isinstance(given, list | tuple) and any(isinstance(item, str) for item in given):
        matrix: Array = np.eye(len(names))[:, _places(given, argument, names)]
    else:
        if isinstance(given, pd.Series | pd.DataFrame) and given.index.inferred_type == "string":
            rows, values = (
                _places(list(given.index), argument, names),
                finite_array(given, argument),
            )
            given = np.eye(len(names))[:, rows] @ values
        matrix = finite_array(given, argument)
    matrix = matrix[:, None] if matrix.ndim == 1 else matrix
    if matrix.ndim != 2 or len(matrix) != len(names) or not matrix.size:
        raise CointvarError(
            f"{argument} must have a row for each of {listing(names)}, and its vectors as columns; "
            f"its shape is {matrix.shape}."
        )
    if matrix.shape[1] > len(names) or not independent(matrix * sizes[: len(names), None]):
        raise CointvarError(
            f"The vectors of {argument} are zero or linearly dependent. Leave some out."
        )
    series = [setting.equilibria.dependent(setting.form, name) for name in names]
    sums = (
        " ".join(description.weighted_sum(zip(series, vector, strict=True))) for vector in matrix.T
    )
    return matrix, listing(sums)


def normalisation(given: object, names: Sequence[str], count: int) -> dict[int, int]:
    """Map each vector that the user has normalised to the row that is set to one."""
    if given is None:
        return {}
    items = [given] if isinstance(given, str) else given
    if not isinstance(items, Sequence) or len(items) != count:
        raise CointvarError(
            f"normalize must name one equation for each cofeature vector, not {given!r}. This rank "
            f"has {counted(count, 'vector')}."
        )
    named = {j: name for j, name in enumerate(items) if name is not None}
    return dict(zip(named, _places(list(named.values()), "normalize", names), strict=True))


def _places(given: Sequence[object], argument: str, names: Sequence[str]) -> list[int]:
    for name in given:
        require_choice(f"Each name in {argument}", name, names)
    return [names.index(str(name)) for name in given]
