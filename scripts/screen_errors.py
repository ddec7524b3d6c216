"""How often `screen` finds anything among independent random walks, and finds a planted pair."""

import numpy as np

import cointvar as cv

SERIES, SAMPLES = 30, 400


def row(rows: int) -> str:
    rng = np.random.default_rng(rows)
    counts = np.zeros(3)
    for _ in range(SAMPLES):
        data = rng.standard_normal((rows, SERIES)).cumsum(axis=0)
        table = cv.screen(data, n_jobs=1)
        counts[:2] += (table["pvalue"] < 0.05).mean(), (table["adjusted_pvalue"] < 0.05).any()
        gap = np.convolve(rng.standard_normal(rows), 0.8 ** np.arange(rows))[:rows]
        data[:, 1] = data[:, 0] + gap
        found = cv.screen(data, n_jobs=1).set_index(["series_1", "series_2"])["adjusted_pvalue"]
        counts[2] += found["x1", "x2"] < 0.05
    return f"| {rows:,} | " + " | ".join(f"{n / SAMPLES:.1%}" for n in counts) + " |"


if __name__ == "__main__":
    print("| Rows | Unadjusted rejections | Tables with a false finding | Planted pair found |")
    print("|---|---|---|---|")
    for length in (50, 250, 1000):
        print(row(length), flush=True)
