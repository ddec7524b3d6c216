"""How often `select_deterministic` chooses the true rank and deterministic case.

Run from the repository's root: python scripts/deterministic_choice.py
"""

import argparse
from collections import Counter

import numpy as np

import cointvar as cv


def joint_choices(sequence: str, samples: int) -> Counter[tuple[object, object]]:
    """What is selected for three random walks with drift and no cointegration, T = 200."""
    rng, counts = np.random.default_rng(0), Counter[tuple[object, object]]()
    for _ in range(samples):
        model = cv.CVAR((0.5 + rng.standard_normal((201, 3))).cumsum(axis=0), lags=1)
        joint = model.select_deterministic(order=1, sequence=sequence)
        counts[joint.deterministic, joint.selected] += 1
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1000)
    samples = parser.parse_args().samples
    for sequence in ("ranks", "cases"):
        print(
            f"sequence={sequence!r}, truth ('constant', 0):", dict(joint_choices(sequence, samples))
        )


if __name__ == "__main__":
    main()
