"""Everything that a program can reach from ``import cointvar as cv``, found by public routes."""

import dataclasses
import inspect
from functools import cache
from types import ModuleType
from typing import Any, NamedTuple

import cointvar as cv

# The library alone builds the other classes, so their constructors are not public.
BUILT_BY_USERS = {"CVAR", "Process", "Algorithm", "LinearRestriction", "NonlinearRestriction"}


class Public(NamedTuple):
    """`kind` is module, class, function, method, property, or value for a field or a constant."""

    kind: str
    item: Any

    @property
    def signature(self):
        """How users call it, with any `self`; None if they do not."""
        built = self.kind == "class" and self.item.__name__ in BUILT_BY_USERS
        called = built or self.kind in ("function", "method")
        return inspect.signature(self.item) if called else None


@cache
def everything():
    """Each public thing by its qualified name, such as ``cv.Fit.forecast``."""
    return dict(_module("cv", cv))


def _module(path, module):
    yield path, Public("module", module)
    for name in module.__all__:
        item = getattr(module, name)
        if isinstance(item, ModuleType):
            yield from _module(f"{path}.{name}", item)
        elif isinstance(item, type):
            yield from _class(f"{path}.{name}", item)
        else:
            yield f"{path}.{name}", Public("function" if callable(item) else "value", item)


def _class(path, kind):
    yield path, Public("class", kind)
    ours = [base for base in kind.__mro__ if base.__module__.startswith("cointvar")]
    fields = {*getattr(kind, "_fields", ())}
    if dataclasses.is_dataclass(kind):
        fields = {field.name for field in dataclasses.fields(kind)}
    for name in sorted(fields.union(*map(vars, ours))):
        if name.startswith("_"):
            continue
        member = None if name in fields else getattr(kind, name)
        if callable(member):
            yield f"{path}.{name}", Public("method", member)
        else:
            found = "property" if hasattr(member, "__get__") else "value"
            yield f"{path}.{name}", Public(found, member)
