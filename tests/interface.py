"""The interface as words that can be stored, and the changes to it that would break a program."""

import ast
import inspect
import re
import warnings
from collections.abc import Mapping
from pathlib import Path

from public_names import everything
from small_results import COMMANDS, RESULTS, application, printed, result
from typer.main import get_command

import cointvar as cv

PINS = Path(__file__).with_name("released_interface.toml")
_PROTOCOLS = ("__getitem__", "__iter__", "__len__", "_repr_html_")
# The keys of these are data: the libraries in use, and the steps that a sample ruled out.
_OPEN_KEYS = ("versions", "skipped")


def names():
    """The members of each module and class. A callable has ``()``, and a base class ``is:``."""
    classes = {public.item for public in everything().values() if public.kind == "class"}
    found = {}
    for path, public in everything().items():
        owner, _, name = path.rpartition(".")
        if owner:
            found[owner].append(name + "()" * (public.kind in ("function", "method")))
        if public.kind == "module":
            found[path] = []
        elif public.kind == "class":
            kind = public.item
            known = {*classes, Mapping, tuple, Exception, ValueError, Warning, UserWarning}
            found[path] = [f"is:{base.__name__}" for base in kind.__mro__[1:] if base in known]
            found[path] += [name for name in _PROTOCOLS if hasattr(kind, name)]
            found[path] += [f"{i}:{name}" for i, name in enumerate(getattr(kind, "_fields", ()))]
    return found


def signatures():
    """Each call's arguments, without annotations."""
    found = {}
    for path, public in everything().items():
        if (signature := public.signature) is not None:
            bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
            found[path] = str(inspect.Signature(bare))
    return found


def flags():
    """Each command's flags: ``=`` takes a value, with any default; ``...`` may be repeated."""
    root = get_command(application())
    commands = {"cointvar": root} | {f"cointvar {n}": c for n, c in root.commands.items()}
    return {name: list(_flags(command.params)) for name, command in commands.items()}


def _flags(parameters):
    arguments = [p for p in parameters if p.param_type_name == "argument"]
    for p in parameters:
        spellings = [*p.opts, *p.secondary_opts]
        if p in arguments:
            spellings = [f"ARGUMENT{arguments.index(p) + 1}"]
        for flag in spellings:
            default = p.default if isinstance(p.default, str | int | float) else ""
            yield flag if getattr(p, "is_flag", False) else f"{flag}={default}"
            if p.multiple or p.nargs == -1:
                yield f"{flag}..."
        if p.required:
            yield f"required:{spellings[0]}"


def traits(name):
    """A small result's class, and the attributes that it has and its class does not list."""
    found = result(name)
    own = {*dir(found), *(found if isinstance(found, cv.Matrices) else ())}
    own -= {*dir(type(found)), *getattr(found, "__dataclass_fields__", ())}
    public = {p.item for p in everything().values() if p.kind == "class"}
    bases = [f"is:{base.__name__}" for base in type(found).__mro__ if base in public]
    return bases + sorted(name for name in own if not name.startswith("_"))


def documents():
    """The names of the JSON documents: the results that have one, and the commands."""
    results = [name for name in RESULTS if hasattr(result(name), "to_dict")]
    return results + [f"cointvar-{name}" for name in COMMANDS]


def keys(name):
    """The keys of one of the `documents`, as a tree."""
    if name.startswith("cointvar-"):
        return tree(printed(name.removeprefix("cointvar-")))
    with warnings.catch_warnings(action="ignore", category=cv.CointvarWarning):
        return tree(result(name).to_dict())


def tree(value):
    """The keys of nested objects. Those of all the objects in a list stand under ``[]``."""
    if isinstance(value, dict):
        return {key: {} if key in _OPEN_KEYS else tree(item) for key, item in value.items()}
    rows = {}
    for item in value if isinstance(value, list) else ():
        rows = _merged(rows, tree(item))
    return {"[]": rows} if rows else {}


def _merged(first, second):
    return {key: _merged(first.get(key, {}), second.get(key, {})) for key in first | second}


def stored_tree(shape, shapes):
    """The tree of a stored `shape`, in which ``key>other`` holds an object of another shape."""
    found = {}
    for word in split(shapes[shape]):
        key, _, inner = word.partition(">")
        below = stored_tree(inner, shapes) if inner else {}
        listed = key.endswith("[]") and key != "[]"
        found[key.removesuffix("[]") if listed else key] = {"[]": below} if listed else below
    return found


def split(text):
    """The stored words, which stand between semicolons."""
    return [word for word in re.split(r";\s*", text.strip()) if word]


def broken_words(old, new):
    """What was removed from a list of names or flags, and the flags that became required."""
    added = [word for word in new if word.startswith("required:") and word not in old]
    lost = [word for word in old if word not in new and not word.startswith("required:")]
    return [f"{word} is gone" for word in lost] + [f"{word} is new" for word in added]


def broken_keys(old, new, path=""):
    """The paths of the tree `old` that `new` lacks."""
    found = []
    for key, below in old.items():
        inner = f"{path}/{key}"
        found += broken_keys(below, new[key], inner) if key in new else [f"{inner} is gone"]
    return found


def broken_calls(old, new):
    """Why a call that suits the signature `old` could fail, or mean something else, in `new`."""
    before, after = _arguments(old), _arguments(new)
    found = []
    for name, (position, by_name, default) in before.items():
        if name not in after:
            found.append(f"{name} is gone")
            continue
        now_position, now_by_name, now_default = after[name]
        if position not in (None, now_position):
            found.append(f"{name} has left position {position}")
        if by_name and not now_by_name:
            found.append(f"{name} can no longer be given by name")
        if default not in (None, now_default):
            found.append(f"{name} no longer has the default {default}")
    added = [name for name in after if name not in before and not name.startswith("*")]
    return found + [f"{name} is new and has no default" for name in added if not after[name][2]]


def _arguments(signature):
    """By name: the position or None, whether a keyword gives it, and the default's text or None."""
    given = ast.parse(f"def f{signature}: ...").body[0].args
    positional = given.posonlyargs + given.args
    defaults = [None] * (len(positional) - len(given.defaults)) + given.defaults + given.kw_defaults
    found = {
        argument.arg: (
            i if argument in positional else None,
            argument not in given.posonlyargs,
            default and ast.unparse(default),
        )
        for i, (argument, default) in enumerate(
            zip(positional + given.kwonlyargs, defaults, strict=True)
        )
    }
    if given.vararg:
        found["*args"] = (len(positional), False, None)
    if given.kwarg:
        found["**kwargs"] = (None, False, None)
    return found
