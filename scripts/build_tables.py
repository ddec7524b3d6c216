"""Rebuild the shipped tables of critical values from their seeds.

Run from the repository's root: python scripts/build_tables.py
"""

import argparse
from pathlib import Path

from joblib import parallel_config

from cointvar._rank import distributions
from cointvar._unitroot import surfaces

PACKAGE = Path(__file__).resolve().parents[1] / "src" / "cointvar"
# Each table's builder, and the layer that ships it.
BUILDERS = {"rank": (distributions.build, "_rank"), "unit_roots": (surfaces.build, "_unitroot")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=BUILDERS, help="one table, in place of all")
    parser.add_argument("--output", type=Path, help="a folder to write to, in place of the package")
    parser.add_argument("--n-jobs", type=int, default=-1)
    parser.add_argument("--fraction", type=float, default=1.0, help="share of the usual draws")
    parser.add_argument("--scheduler", help="the address of a Dask scheduler to run on")
    arguments = parser.parse_args()
    if arguments.scheduler:
        from distributed import Client

        with Client(arguments.scheduler), parallel_config(backend="dask"):
            rebuild(arguments)
    else:
        rebuild(arguments)


def rebuild(arguments: argparse.Namespace) -> None:
    for name in [arguments.only] if arguments.only else BUILDERS:
        build, layer = BUILDERS[name]
        build(arguments.output or PACKAGE / layer / "data", arguments.n_jobs, arguments.fraction)


if __name__ == "__main__":
    main()
