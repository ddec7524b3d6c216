"""The progress of long work, on a terminal or in a notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

# A notebook shows nothing for quick work, and is then updated no more often than this, in seconds.
_PAUSE = 1.0


def on_terminal() -> bool:
    """Whether standard error is a terminal."""
    return sys.stderr is not None and sys.stderr.isatty()


def in_notebook() -> bool:
    """Whether standard error goes to a Jupyter notebook, which is no terminal but has a reader."""
    return type(sys.stderr).__module__.startswith("ipykernel")


@contextmanager
def bar(description: str, total: int) -> Iterator[Callable[[], None]]:
    """Show how many of `total` steps are done. The function that it gives counts one step."""
    if on_terminal():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as shown:
            yield partial(shown.advance, shown.add_task(description, total=total))
    elif in_notebook():
        with _line(description, total) as advance:
            yield advance
    else:
        yield lambda: None


@contextmanager
def _line(description: str, total: int) -> Iterator[Callable[[], None]]:
    done, due, text = 0, time.monotonic() + _PAUSE, ""

    def advance() -> None:
        nonlocal done, due, text
        done += 1
        if time.monotonic() >= due:
            due, text = time.monotonic() + _PAUSE, f"{description}: {done / total:.0%}"
            print(text, end="\r", file=sys.stderr, flush=True)

    try:
        yield advance
    finally:
        if text:
            print(" " * len(text), end="\r", file=sys.stderr, flush=True)
