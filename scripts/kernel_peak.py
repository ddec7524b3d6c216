"""How near the I(2) kernel comes to the processor's arithmetic peak, and in which instructions.

Its operations are counted by running its own source in Python, on numbers that count them.
Run from the repository's root: python scripts/kernel_peak.py
"""

import math
import operator
import re
from collections import Counter
from contextlib import ExitStack
from functools import partial
from unittest.mock import patch

import numpy as np
from models import available
from numba import njit
from timing import seconds

from cointvar._estimation.kernels import algebra, derivatives, newton, spectrum
from cointvar._estimation.kernels.lanes import WIDTH, spread
from cointvar._estimation.profile import Coordinates, Profile
from cointvar._estimation.second_order import SecondOrder


class Counting(float):
    """A number that counts additions, multiplications and divisions."""

    operations = 0


def _counted(operation, swap):
    def method(a, b):
        Counting.operations += 1
        return Counting(operation(float(b), float(a)) if swap else operation(float(a), float(b)))

    return method


for _name in ("add", "sub", "mul", "truediv"):
    setattr(Counting, f"__{_name}__", _counted(getattr(operator, _name), False))
    setattr(Counting, f"__r{_name}__", _counted(getattr(operator, _name), True))


class Block(np.ndarray):
    """The kernels' matrix type, for one lane."""

    rows = property(lambda self: self.shape[0])
    columns = property(lambda self: self.shape[1])

    def __setitem__(self, index, value):
        super().__setitem__(index, Counting(value))


def block(values: np.ndarray) -> Block:
    return np.frompyfunc(Counting, 1, 1)(values).view(Block)


IN_PYTHON = {
    "carve": lambda scratch, *shape: (block(np.zeros(shape)), scratch),
    "spread": Counting,
    "sqrt": lambda x: Counting(math.sqrt(x)),
    "log": math.log,
    "larger": max,
    "where": lambda mask, a, b: Counting(a if mask else b),
    "some": bool,
}


def operations(profile: Profile, coords: Coordinates, tau: np.ndarray) -> int:
    """Those of one iteration in one lane: the frame, f with its derivatives, and the step."""
    d, before = coords.coordinates.shape[1], Counting.operations
    frame = block(np.zeros((coords.q1, coords.width + coords.coordinates[0, -1] + 1)))
    step, hessian = block(np.zeros((1, d))), block(np.zeros((d, d)))
    data, ranks = tuple(block(a[0]) for a in profile), (coords.r, coords.tied, coords.width)
    with ExitStack() as stack:
        for module in (algebra, derivatives, newton, spectrum):
            stack.enter_context(patch.multiple(module, create=True, **IN_PYTHON))
        newton._frame(frame, block(tau), block(0 * tau), coords.shared, coords.tied, None)
        derivatives.evaluate(step, hessian, data, frame, ranks, coords.coordinates, None)
        newton.damped_step(step, hessian, 1.0, False)
    return Counting.operations - before


@njit
def multiply_and_add(x: float, rounds: int) -> float:
    """Six independent chains in registers: 12 operations a round in each lane."""
    y, a, b, c = spread(x), spread(x + 1), spread(x + 2), spread(x + 3)
    d, e, f = spread(x + 4), spread(x + 5), spread(x + 6)
    for _ in range(rounds):
        a, b, c, d, e, f = a * y + y, b * y + y, c * y + y, d * y + y, e * y + y, f * y + y
    total = a + b + c + d + e + f
    return sum([total[k] for k in range(int(WIDTH * 2 * x))])


def main() -> None:
    profile = SecondOrder(next(iter(available().values()))._designs.of_order(2), True, 0).profile
    coords = Coordinates.of(profile, 2, 1)
    starts = coords.conform(np.random.default_rng(0).standard_normal((20_000, coords.q1, 3)))
    count = np.mean([operations(profile, coords, start) for start in starts[:10]])
    # A kernel loaded from the cache does not show its instructions.
    with patch.object(newton, "_descend", njit(newton._descend.py_func)) as kernel:
        work = partial(newton.minimise, profile, coords, starts, np.zeros(len(starts), int))
        iterations = work().iterations.sum()
        each = min(seconds(work) for _ in range(5)) / iterations
    peak = 12 * WIDTH * 1e7 / min(seconds(partial(multiply_and_add, 0.5, 10**7)) for _ in range(5))
    print(f"An iteration at (r, s) = (2, 1): {count:.0f} operations in {1e6 * each:.2f} us.")
    print(f"That is {count / each / 1e9:.1f} Gflop/s, of a measured peak of {peak / 1e9:.1f}.")
    [assembly] = kernel.inspect_asm().values()
    found = re.findall(r"\bv?(?:fn?m(?:add|sub)\d+|mul|add|sub|div)([ps])d\b.*?([xyz]mm)", assembly)
    kinds = Counter(f"{'packed' if kind == 'p' else 'scalar'}, {size}" for kind, size in found)
    print("Arithmetic instructions, on x86:", dict(kinds))


if __name__ == "__main__":
    main()
