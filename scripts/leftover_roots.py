"""How often a root left near one makes an I(1) fit point to the I(2) test.

Run from the repository's root: python scripts/leftover_roots.py
"""

import numpy as np
from models import available

import cointvar as cv

SAMPLES = 300


def main() -> None:
    models = available()
    for name, r, s in (("Danish", 2, None), ("Danish", 2, 2), ("US", 1, 2)):
        if name in models:
            model = models[name]
            truth = model.fit(r, s)
            fits = [cv.CVAR(truth.simulate(seed), model.lags).fit(r) for seed in range(SAMPLES)]
            rate = np.mean(["rank_test(order=2)" in " ".join(fit.notes) for fit in fits])
            print(f"{name}, r = {r}, s = {s}: the I(1) fit points to the I(2) test in {rate:.0%}")


if __name__ == "__main__":
    main()
