"""Groups of flags that are declared once and shared by several commands."""

import inspect
from collections.abc import Callable
from typing import Any

Function = Callable[..., Any]


def flag_group(name: str, build: Function) -> Callable[[Function], Function]:
    """Return a decorator that replaces the parameter `name` by the flags that `build` declares.

    The decorated function receives the result of `build` as its argument `name`.
    """
    shared = inspect.signature(build).parameters

    def decorate(command: Function) -> Function:
        parameters = [
            flag.replace(kind=flag.KEYWORD_ONLY)
            for own in inspect.signature(command).parameters.values()
            for flag in (shared.values() if own.name == name else [own])
        ]

        def run(**given: Any) -> Any:
            built = build(**{flag: given.pop(flag) for flag in shared})
            return command(**{name: built}, **given)

        run.__name__, run.__doc__ = command.__name__, command.__doc__
        run.__annotations__ = {p.name: p.annotation for p in parameters}
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        return run

    return decorate
