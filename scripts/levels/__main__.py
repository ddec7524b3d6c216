"""The size and power of every test, and the coverage of every interval, as rows of one table.

Run from the repository's root: python scripts/levels [SUBJECT ...]
"""

import argparse
import importlib
import sys
from pathlib import Path

from study import HEADER

FOLDER = Path(__file__).parent
SUBJECTS = sorted(path.stem.removeprefix("of_") for path in FOLDER.glob("of_*.py"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("subjects", nargs="*", help=f"Some of: {', '.join(SUBJECTS)}.")
    parser.add_argument("--scale", type=float, default=1.0, help="Multiplies the sample counts.")
    parser.add_argument("--only", default="", help="Runs the studies whose name has this text.")
    parser.add_argument("--n-jobs", type=int, default=-1)
    given = parser.parse_args()
    if unknown := set(given.subjects) - set(SUBJECTS):
        parser.error(f"There is no subject {', '.join(sorted(unknown))}.")
    sys.path.append(str(FOLDER.parent))
    print(HEADER)
    for subject in given.subjects or SUBJECTS:
        for study in importlib.import_module(f"of_{subject}").studies():
            if given.only in study.name:
                print(*study.rows(given.scale, given.n_jobs), sep="\n", flush=True)


if __name__ == "__main__":
    main()
