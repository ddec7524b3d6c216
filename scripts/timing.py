"""Measuring time and memory for the benchmarks."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

ROUNDS = 7


def seconds(work: Callable[[], object], calls: int = 1) -> float:
    """The mean time of one of `calls` calls."""
    start = time.perf_counter()
    for _ in range(calls):
        work()
    return (time.perf_counter() - start) / calls


def against(
    work: Callable[[], object], peer: Callable[[], float], rounds: int = ROUNDS
) -> tuple[float, float]:
    """The median time of `work`, warm, and of its ratio to the `peer`'s time, taken in turn."""
    work()
    pairs = [(seconds(work), peer()) for _ in range(rounds)]
    return median(ours for ours, _ in pairs), median(ours / theirs for ours, theirs in pairs)


def python(*arguments: str) -> str:
    """What a new interpreter prints, in this folder."""
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, cwd=Path(__file__).parent, text=True)


def peak_memory(program: str) -> float:
    """The most megabytes that a new process holds while it runs `program`, on Linux."""
    # getrusage would count the parent's memory too, which the child has until it starts Python.
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    return int(python("-c", f"{program}\n{report}").split()[-1]) / 1024
