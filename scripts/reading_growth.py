"""How the CPU time and the memory of reading grow when a file has ten times the rows.

Run from the repository's root: python scripts/reading_growth.py [ROWS]
Memory is the peak that tracemalloc sees, which leaves out the compiled workbook reader's own.
"""

import gc
import io
import sys
import time
import tracemalloc
from collections.abc import Iterator

import numpy as np
import pandas as pd

import cointvar as cv
from cointvar._dates.spellings import readings


def files(rows: int) -> Iterator[tuple[str, bytes, dict[str, str]]]:
    """Each kind of file, with four daily series, and the options with which it is read."""
    values = np.random.default_rng(0).standard_normal((rows, 4)).cumsum(axis=0).round(4)
    frame = pd.DataFrame(values, pd.date_range("1900-01-01", periods=rows, name="date"), [*"abcd"])
    yield "CSV", frame.to_csv().encode(), {}
    yield "CSV, converted to months", frame.to_csv().encode(), {"frequency": "M"}
    long = frame[: rows // 4].reset_index().melt("date", var_name="series")
    yield "Long CSV", long.to_csv(index=False).encode(), {}
    for name, write in (("xlsx", frame.to_excel), ("Stata", frame.to_stata)):
        write(stream := io.BytesIO())
        yield name, stream.getvalue(), {}


def cost(data: bytes, options: dict[str, str]) -> tuple[float, float]:
    """The least CPU seconds of two readings, and the peak MB of a third."""

    def read() -> float:
        readings.cache_clear()
        gc.collect()
        start = time.process_time()
        cv.read(io.BytesIO(data), **options)
        return time.process_time() - start

    seconds = min(read(), read())
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def main() -> None:
    rows = int(sys.argv[1]) if len(sys.argv) > 1 else 3_000
    print(f"| File | CPU seconds for {10 * rows:,} rows | Ratio to {rows:,} rows | MB | Ratio |")
    for (name, small, options), (_, large, _) in zip(files(rows), files(10 * rows), strict=True):
        (time1, memory1), (time2, memory2) = cost(small, options), cost(large, options)
        cells = f"{time2:.1f} | {time2 / time1:.1f} | {memory2:.0f} | {memory2 / memory1:.1f}"
        print(f"| {name} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
