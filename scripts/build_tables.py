"""Rebuild the shipped tables of critical values from their seeds.

Run from the repository's root: python scripts/build_tables.py
"""

import argparse
from pathlib import Path

from cointvar._inference import rank_tables

BUILDERS = {"rank": rank_tables.build}
DATA = Path(__file__).resolve().parents[1] / "src" / "cointvar" / "_inference" / "data"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=BUILDERS, help="one table, in place of all")
    parser.add_argument("--output", type=Path, default=DATA, help="the folder to write to")
    parser.add_argument("--n-jobs", type=int, default=-1)
    parser.add_argument("--fraction", type=float, default=1.0, help="share of the usual draws")
    arguments = parser.parse_args()
    for name in [arguments.only] if arguments.only else BUILDERS:
        BUILDERS[name](arguments.output, arguments.n_jobs, arguments.fraction)


if __name__ == "__main__":
    main()
