"""Write the bundled data files from the public-domain copies in statsmodels.

Run from the repository's root: python scripts/build_datasets.py
"""

from pathlib import Path

import pandas as pd
from statsmodels.datasets import danish_data, macrodata

FOLDER = Path(__file__).resolve().parents[1] / "src" / "cointvar" / "_bundled"


def main() -> None:
    us = macrodata.load_pandas().data
    years, quarters = us.pop("year").astype(int), us.pop("quarter").astype(int)
    us.index = pd.PeriodIndex.from_fields(year=years, quarter=quarters, freq="Q")
    # These two follow from the others, and statsmodels fills their first value with a zero.
    us = us.drop(columns=["infl", "realint"])
    denmark = danish_data.load_pandas().data.to_period("Q")
    for name, frame in (("us_macro", us), ("denmark", denmark)):
        frame.to_csv(FOLDER / f"{name}.csv", index_label="quarter", lineterminator="\n")


if __name__ == "__main__":
    main()
