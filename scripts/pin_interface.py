"""Write tests/released_interface.toml from the cointvar that Python imports.

Run it at a release, once the tests pass, from the repository's root:
python scripts/pin_interface.py
"""

import json
import re
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

import interface
from small_results import RESULTS

import cointvar as cv

HEAD = f"""\
# The interface of cointvar {cv.__version__}, which later releases keep.
# scripts/pin_interface.py writes this file at a release. Do not edit it to make a test pass.
"""
NOTES = {
    "names": "The members of each module and class: `()` is called, and `is:` is a base class.",
    "signatures": "A method that is not listed takes only self.",
    "flags": "`=` takes a value, and is followed by any default; `...` may be repeated.",
    "results": "The class of each result in small_results.py, and its further attributes.",
    "documents": "The shape of the JSON of each result and command in small_results.py.",
    "shapes": "JSON keys: `key>shape` holds an object of that shape, and `key[]>shape` a list.",
}


def shape(tree: dict, name: str, shapes: dict[str, list[str]]) -> str:
    """The name of this tree in `shapes`, to which it is added if it is new."""
    words = []
    for key, below in tree.items():
        if re.search(r"[;>]|.\[\]$", key):
            raise ValueError(f"The key {key!r} cannot be stored in this format.")
        listed = list(below) == ["[]"] and key != "[]"
        inner = below["[]"] if listed else below
        words.append(f"{key}{'[]' * listed}>{shape(inner, key, shapes)}" if inner else key)
    for known, others in shapes.items():
        if others == words:
            return known
    name = re.sub(r"\W+", "_", name)
    free = next(n for i in range(1, 1000) if (n := name + f"_{i}" * (i > 1)) not in shapes)
    shapes[free] = words
    return free


def entry(name: str, value: str | list[str]) -> str:
    """A line of TOML, or several if it would be long."""
    pieces = re.split(r"(?<=,) ", value) if isinstance(value, str) else [f"{w};" for w in value]
    short = f'"{name}" = {json.dumps(" ".join(pieces).removesuffix(";"))}'
    if len(short) <= 100:
        return short
    lines = [" "]
    for piece in pieces:
        if len(lines[-1]) + len(piece) >= 100:
            lines.append(" ")
        lines[-1] += " " + piece
    return "\n".join([f"\"{name}\" = '''", *lines, "'''"])


def page() -> str:
    shapes = {"frame": ["index", "columns", "data"], "series": ["index", "data"]}
    documents = {name: shape(interface.keys(name), name, shapes) for name in interface.documents()}
    sections = {
        "names": interface.names(),
        "signatures": {name: s for name, s in interface.signatures().items() if s != "(self)"},
        "flags": interface.flags(),
        "results": {name: interface.traits(name) for name in RESULTS},
        "documents": documents,
        "shapes": shapes,
    }
    lines = [HEAD]
    for title, entries in sections.items():
        lines += [f"# {NOTES[title]}", f"[{title}]", *map(entry, entries, entries.values()), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    interface.PINS.write_text(page(), encoding="utf-8")
