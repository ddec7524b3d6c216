"""Write docs/reference.md from the signatures and docstrings. A test checks that it is current.

Run from the repository's root: python scripts/build_reference.py
"""

import dataclasses
import inspect
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from types import ModuleType

from typer.main import get_command

import cointvar as cv
from cointvar._cli.app import app

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reference.md"
EVERY_RESULT = ("summary", "to_dict", "to_latex")
HEAD = """# Reference

Everything public, with the first sentence of its docstring; `help()` has the rest. Later releases
keep all of it. Every result also has `summary()`, `to_dict()` and `to_latex()`, and shows as HTML
in a notebook. `scripts/build_reference.py` writes this page.
"""


def sentence(text: str | None) -> str:
    first = " ".join(inspect.cleandoc(text or "").split("\n\n")[0].split())
    return first.replace("``", "`").replace(r"\[", "[")


def call(name: str, function: object) -> str:
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name not in ("self", "cls")]
    return f"`{name}{inspect.Signature(bare)}`".replace("'", '"')


def members(kind: type) -> Iterator[str]:
    """Its own public members, without those of a base that is public too."""
    shown = [base for base in kind.__mro__[1:] if base.__name__ in cv.__all__]
    ours = [b for b in kind.__mro__ if b.__module__.startswith("cointvar")]
    names = {name for base in ours for name in vars(base) if not name.startswith("_")}
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    fields = [name for name in getattr(kind, "_fields", fields) if not name.startswith("_")]
    if shown:
        yield f"Has all of `{shown[0].__name__}`.\n"
    if fields:
        yield f"Fields: {', '.join(f'`{name}`' for name in fields)}.\n"
    for name in sorted(names - {*fields, *EVERY_RESULT}):
        member = inspect.getattr_static(kind, name)
        if any(inspect.getattr_static(base, name, None) is member for base in shown):
            continue
        if isinstance(member, property | cached_property):
            yield f"- `{name}`: {sentence(member.__doc__)}"
        elif callable(function := getattr(kind, name)):
            yield f"- {call(name, function)}: {sentence(function.__doc__)}"


def library(module: ModuleType, prefix: str = "cv.") -> Iterator[str]:
    for name in sorted(module.__all__, key=lambda name: name != "CVAR"):
        item = getattr(module, name)
        if isinstance(item, ModuleType):
            yield from library(item, f"{prefix}{name}.")
        elif isinstance(item, type):
            yield f"\n### {prefix}{name}\n\n{sentence(item.__doc__)}\n"
            if name in ("CVAR", "Process", "Algorithm") or name.endswith("Restriction"):
                yield call(name, item) + "\n"
            yield from members(item)
        elif callable(item):
            yield f"\n### {prefix}{name}\n\n{call(name, item)}\n\n{sentence(item.__doc__)}"


def commands() -> Iterator[str]:
    """Each command's flags; one that several share is explained at the first."""
    seen = set()
    for name, command in get_command(app).commands.items():
        yield f"\n### cointvar {name}\n\n{sentence(command.help)}\n"
        known = []
        for option in (o for o in command.params if not getattr(o, "hidden", False)):
            flag = option.opts[0] if option.opts[0].startswith("-") else option.name.upper()
            usual = option.default is not None and option.default is not False
            line = f"- `{flag}`: {sentence(option.help)}" + f" Default: {option.default}." * usual
            if line in seen:
                known.append(f"`{flag}`")
            else:
                seen.add(line)
                yield line
        if known:
            yield f"- As above: {', '.join(known)}."


def page() -> str:
    lines = [HEAD, "## Library", *library(cv), "\n## Command line", *commands()]
    return "\n".join(lines).replace("\n\n\n", "\n\n") + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
