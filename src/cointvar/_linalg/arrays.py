"""Array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Always float64, but NumPy's stubs lose the precision in most operations.
Array = NDArray[np.floating[Any]]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
