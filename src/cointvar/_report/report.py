"""The report of an analysis: its findings and caveats, every step, and how to repeat them."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from cointvar._display import html, latex
from cointvar._display.document import Document, Facts, Paragraph, unfolded
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import require_integer
from cointvar._fitting import description
from cointvar._fitting.description import named
from cointvar._model.cvar import specification_of
from cointvar._report import excerpts, output, page, parts, reproduction
from cointvar._report.caveats import caveats
from cointvar._report.findings import findings
from cointvar._report.further_steps import further_steps
from cointvar._report.reproduction import Origin
from cointvar._report.sections import Sections
from cointvar._report.step import Record, Step, progress

# Longer names stay out of the title.
_TITLE = 48


@dataclass(frozen=True, eq=False, repr=False)
class Report(Result):
    """The full report of an analysis, which `Analysis.report` returns.

    It holds the `findings`, the `caveats`, the `results` of every step, and the `code` that
    reproduces them. `save` writes it to a file.
    """

    _analysis: Record
    _steps: Mapping[str, Step]
    _horizon: int
    _origin: Origin

    @property
    def results(self) -> dict[str, Any]:
        """The result of each step that was taken, under the name that it has in `code`."""
        return {name: step.result for name, step in self._steps.items() if step.result is not None}

    @property
    def skipped(self) -> dict[str, str]:
        """The reason why each omitted step was not taken, by the name of the step."""
        return {
            name: f"{parts.ABSENT.get(name, '')} {step.reason}".lstrip()
            for name, step in self._steps.items()
            if step.reason
        }

    @property
    def findings(self) -> tuple[str, ...]:
        """What was found, in plain sentences."""
        return tuple(point.text for point in findings(self.results))

    @property
    def caveats(self) -> tuple[str, ...]:
        """The reasons to doubt the findings, with what to try next."""
        return tuple(point.text for point in caveats(self.results))

    @property
    def code(self) -> str:
        """A program that computes the `results` again."""
        return reproduction.code(self._analysis, self._steps, self._origin)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report to a file. If writing fails, an existing file is left unchanged.

        Parameters
        ----------
        path : str or path-like
            The file, whose suffix chooses the format: ``.html`` for a self-contained page with the
            plots, ``.tex`` for a LaTeX article, ``.json`` for `to_dict`, and ``.txt`` for
            `summary`.

        Raises
        ------
        CointvarError
            If the suffix is not known, or the file cannot be written.
        """
        target, suffix = output.checked(path)
        if suffix == ".json":
            text = json.dumps(self.to_dict(), allow_nan=False) + "\n"
        elif suffix == ".tex":
            text = latex.to_article(self._whole)
        else:
            text = f"{self!r}\n" if suffix == ".txt" else self.to_html()
        output.write(target, text)

    def to_html(self) -> str:
        """Return the report as HTML.

        Returns
        -------
        str
            One self-contained page, with the plots.
        """
        with progress("Drawing the plots"):
            return page.to_page(self._whole, parts.DATA)

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of strict JSON.

        Returns
        -------
        dict
            The findings, the caveats, the data, the result of each step (None if it was not taken),
            and what is needed to reproduce them.
        """
        words = {name: getattr(self, name) for name in ("findings", "caveats", "skipped")}
        repeat = {"code": self.code, "command": self._origin.command or None}
        repeat |= {"seed": self._analysis.options["seed"]}
        return plain(
            words
            | {"choices": self._analysis.choices, "data": self._analysis.model.data}
            | {name: step.result for name, step in self._steps.items()}
            | {"reproduction": repeat | {"versions": reproduction.versions()}}
        )

    @classmethod
    def _of(cls, analysis: Record, steps: int, origin: Origin) -> Self:
        horizon = require_integer("steps", steps, 1)
        return cls(analysis, further_steps(analysis, horizon), horizon, origin)

    @property
    def _opening(self) -> Document:
        """The header, the findings and the caveats."""
        spec, results = specification_of(self._analysis.model), self.results
        names = named(spec.variables.names)
        title = f"Cointegration analysis of {names if len(names) <= _TITLE else f'{spec.p} series'}"
        blocks = [
            Facts(description.facts(spec)),
            *excerpts.opening(findings(results), caveats(results)),
        ]
        if left := [parts.ABSENT[name] for name in self.skipped if name in parts.ABSENT]:
            said = " ".join(left) if "fit" in results else "Without a fit, most steps are left out."
            blocks.append(Paragraph(f"{said} The report says why in each place."))
        return Document(title, blocks)

    @property
    def _whole(self) -> Document:
        analysis, opening = self._analysis, self._opening
        known = description.facts(specification_of(analysis.model))
        if (fit := analysis.steps["fit"].result) is not None:
            ranks = description.ranks(fit.r, fit.s)
            known += [("Ranks", ranks), ("Ranks", f"I({1 if fit.s is None else 2}), {ranks}")]
        body = Sections(analysis.model, self.results, self.skipped, known, analysis.choices)
        end = reproduction.section(analysis, self.code, self._horizon, self._origin)
        return Document(opening.title, [*opening.blocks, *body.blocks(), *end])

    def _document(self) -> Document:
        whole = self._whole
        return Document(whole.title, unfolded(whole.blocks))

    def _repr_html_(self) -> str:
        return html.to_html(self._whole)
