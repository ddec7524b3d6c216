"""How often the break tests find a break at 5%, and how often an I(1) fit points to the I(2) test.

Run from the repository's root: python scripts/diagnostic_power.py
"""

import numpy as np
from models import available

import cointvar as cv

SAMPLES, NOBS = 300, 120


def with_break(rng, alpha, beta):
    """Five variables and one relation, whose alpha and beta change from -0.4 and 1 half-way."""
    errors = rng.standard_normal((NOBS + 2, 5))
    x = errors.cumsum(axis=0)
    for t in range(1, len(x)):
        a, b = (alpha, beta) if t > NOBS // 2 else (-0.4, 1.0)
        x[t, 0] = x[t - 1, 0] + a * (x[t - 1, 0] - b * x[t - 1, 1]) + errors[t, 0]
    return cv.CVAR(x, 2, "constant").fit(1)


def main() -> None:
    rng = np.random.default_rng(0)
    for alpha, beta in ((-0.1, 1.0), (-0.4, 1.5), (-0.4, 2.0)):
        fits = [with_break(rng, alpha, beta) for _ in range(SAMPLES)]
        for name in ("adjustment", "beta"):
            tests = [f.break_test(name, bootstrap=39, seed=i, n_jobs=1) for i, f in enumerate(fits)]
            rate = np.mean([test.pvalue <= 0.05 for test in tests])
            print(f"alpha to {alpha}, beta to {beta}: the test of {name} rejects in {rate:.0%}")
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
