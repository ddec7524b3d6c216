"""The likelihood-ratio tests of restrictions on gamma and delta.

The designs and the method are those of `of_restrictions`: each sample has a thorough search and its
own bootstrap. The hypotheses are on single entries, so none of them is linear in the parameters.
"""

from collections.abc import Iterator

import of_restrictions
from study import Study

HYPOTHESES = {"I(2), `gamma`": "gamma[1, 3] = 0", "I(2), `delta`": "delta[1, 1] = delta[2, 1]"}


def studies() -> Iterator[Study]:
    return of_restrictions.studies(HYPOTHESES)
