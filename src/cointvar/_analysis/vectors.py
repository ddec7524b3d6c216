"""The long-run matrices of given parameters, by the conventions of a fit."""

import numpy as np

from cointvar._analysis import representation
from cointvar._analysis.system import System
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import coordinates
from cointvar._restrictions.hypothesis import Hypothesis
from cointvar._restrictions.layout import Layout
from cointvar._restrictions.presentation import Presentation, Units


def matrices(system: System) -> dict[str, Array]:
    """alpha, beta and pi and, if there are I(2) trends, gamma and its parts; each has p rows."""
    a, sizes = representation.expansion(system.standard), system.sizes[:, None]
    p, r, order = system.spec.p, system.r, 1 + bool(system.s2)
    found, rows = representation.directions(a, r, system.s2), np.arange(p)
    s = found.beta1.shape[1] * (order - 1)
    layout = Layout(system.spec.variables.names, rows[: p * (order - 1)], rows, p, r, s, order)
    x = layout.join(alpha=found.alpha * sizes, beta=found.beta / sizes)
    if order == 2:
        gamma = a[0] + a[1]
        psi = coordinates(-gamma, found.alpha).T
        zeta = -(gamma + found.alpha @ psi.T) @ np.hstack([found.beta, found.beta1]) * sizes
        x += layout.join(
            psi=psi / sizes, beta1=found.beta1 / sizes, zeta=zeta[:, :r], alpha1=-zeta[:, r:]
        )
    present = Presentation(Hypothesis.of(layout, None), None, None)
    return present(x, Units(system.sizes, system.sizes))
