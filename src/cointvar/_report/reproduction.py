"""The Python code and the command that give a report's numbers again."""

import ast
import platform
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any, NamedTuple

from cointvar._display.document import Block, Code, Details, Facts, Heading, Paragraph
from cointvar._dynamics.continuation import OUTSIDE
from cointvar._errors import listing
from cointvar._fitting import description
from cointvar._model.cvar import specification_of
from cointvar._report import parts
from cointvar._report.step import Record, Step, keywords, literal
from cointvar._report.syntax import Syntax
from cointvar._version import __version__

_WIDTH = 80
_DEFAULTS: dict[str, Any] = {
    "deterministic": "restricted_trend",
    "method": "auto",
    "bootstrap": 999,
}
_DEFAULTS |= {"resample": "iid", "level": 0.05, "seed": 0, "n_jobs": -1}


class Origin(NamedTuple):
    """How the data came: `lines` of Python that read them, the `command` and a `remark`."""

    lines: Sequence[str] = ()
    command: str = ""
    remark: str = ""
    syntax: Syntax = Syntax()


def code(analysis: Record, steps: Mapping[str, Step], origin: Origin) -> str:
    """A program that leaves each step's result under its name."""
    terms, options = _terms(analysis), analysis.options
    given = [] if origin.lines else ["data", *(name for name in OUTSIDE if name in terms)]
    given += [name for name, value in options.items() if not literal(value)]
    lines = ["import cointvar as cv", "", *origin.lines]
    if given:
        lines.append(f"# With {listing(given)} as given to cv.analyze:")
    lines += [
        f"terms = dict({', '.join(keywords(terms))})",
        f"model = cv.CVAR(data, lags={analysis.model.lags}, **terms)",
        "",
        *(f"{name} = {step.code}" for name, step in steps.items() if step.code),
    ]
    return "\n".join(map(_wrapped, lines))


def versions() -> dict[str, str]:
    """Return the versions of the software on which the numbers depend."""
    libraries = {name: version(name) for name in ("numpy", "scipy", "pandas", "numba")}
    return {"cointvar": __version__, "python": platform.python_version()} | libraries


def section(analysis: Record, program: str, horizon: int, origin: Origin) -> list[Block]:
    """The last part of a report."""
    options = {name: x for name, x in analysis.options.items() if name != "n_jobs"}
    whole = f"analysis = cv.analyze({', '.join(['data', *keywords(options), '**terms'])})"
    (_, own), *others = versions().items()
    facts = [
        ("Version", f"cointvar {own}"),
        ("Seed", f"{options['seed']}; the number of workers changes no result"),
        ("Run with", ", ".join(f"{name} {number}" for name, number in others)),
    ]
    head, model, steps = program.partition("\nmodel = ")
    python: list[Block] = [
        Paragraph("In Python, begin with these lines:"),
        Code(head),
        Details("The code of every step", [Code(model.lstrip() + steps)]),
        Paragraph("These further lines write the whole report:"),
        Code(f'{_wrapped(whole)}\nanalysis.report(steps={horizon}).save("report.html")'),
    ]
    if origin.command:
        python = [Code(origin.command), Details("The same in Python", python)]
    remark = [Paragraph(origin.remark)] * bool(origin.remark)
    return [Heading(parts.REPRODUCTION), Facts(facts), *remark, *python]


def call(analysis: Record, changes: Mapping[str, Any]) -> str:
    """The call that makes the report again with these `changes`; None removes an argument."""
    given = {**_terms(analysis), **analysis.options, **changes}
    given = {
        name: value
        for name, value in given.items()
        if value is not None and not (name in _DEFAULTS and value == _DEFAULTS[name])
    }
    return _wrapped(f"cv.analyze({', '.join(['data', *keywords(given)])})", ".report()")


def _terms(analysis: Record) -> dict[str, Any]:
    """The arguments of `CVAR` that were given, with dates as the results write them."""
    given, described = analysis.terms, description.describe(specification_of(analysis.model))
    dated = ("impulses", "transitory", "shifts", "trend_breaks")
    terms = {name: described[name] for name in ("deterministic", *dated) if described[name]}
    if described["break_impulses"] is not None:
        terms["break_impulses"] = described["break_impulses"]
    if described["seasonal"]:
        terms["seasonal"] = True if given["seasonal"] is True else described["seasonal"]
    if given.get("sample") is not None:
        ends = zip(given["sample"], described["sample"], strict=True)
        terms["sample"] = tuple(None if end is None else date for end, date in ends)
    return terms | {name: object() for name in OUTSIDE if described[name]}


def _wrapped(line: str, end: str = "") -> str:
    """A long call, with its arguments on lines of their own."""
    if len(line + end) <= _WIDTH or not line.endswith(")"):
        return line + end
    call = ast.parse(line).body[0].value  # type: ignore[attr-defined]
    arguments = [f"{ast.get_source_segment(line, x)}," for x in (*call.args, *call.keywords)]
    opening = line.encode()[: call.func.end_col_offset + 1].decode()
    rows = [""]
    for argument in arguments:
        if rows[-1] and len(f"    {rows[-1]} {argument}") > _WIDTH:
            rows.append("")
        rows[-1] = f"{rows[-1]} {argument}".lstrip()
    return "\n".join([opening, *(f"    {row}" for row in rows), f"){end}"])
