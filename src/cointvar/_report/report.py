"""The report of an analysis: its findings and caveats, every step, and how to repeat them."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from cointvar._display import html, latex
from cointvar._display.document import Document, Facts, Heading, Paragraph, unfolded
from cointvar._display.result import Result, Summary
from cointvar._display.strict_json import plain
from cointvar._display.text import printed_in, to_text
from cointvar._errors import require_integer
from cointvar._fitting import description
from cointvar._fitting.description import named
from cointvar._model.cvar import specification_of
from cointvar._report import excerpts, output, page, parts, reproduction
from cointvar._report.further_steps import further_steps
from cointvar._report.overview import Overview
from cointvar._report.remedies import Remedy, remedy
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
    _remedy: Remedy

    @property
    def results(self) -> dict[str, Any]:
        """The result of each step that was taken, under the name that it has in `code`."""
        return {name: step.result for name, step in self._steps.items() if step.result is not None}

    @property
    def skipped(self) -> dict[str, str]:
        """The reason why each omitted step was not taken, by the name of the step."""
        syntax = self._origin.syntax
        return {
            name: f"{parts.ABSENT.get(name, '')} {syntax.translated(step.reason)}".lstrip()
            for name, step in self._steps.items()
            if step.reason
        }

    @property
    def findings(self) -> tuple[str, ...]:
        """What was found, in plain sentences."""
        return tuple(point.text for point in self._overview.findings)

    @property
    def caveats(self) -> tuple[str, ...]:
        """The reasons to doubt the findings, with what to try next."""
        return tuple(point.text for point in self._overview.caveats)

    @property
    def firmness(self) -> tuple[str, ...]:
        """For each finding, "fairly firm", or "tentative" or "doubtful" with the reasons."""
        return tuple(map(self._overview.firmness, self._overview.findings))

    @property
    def next_command(self) -> str | None:
        """The analysis to try next, as a command or as Python; None if there is none to suggest."""
        return self._overview.next_step[1] or None

    @property
    def code(self) -> str:
        """A program that computes the `results` again."""
        return reproduction.code(self._analysis, self._steps, self._origin)

    def summary(self, full: bool = False) -> Summary:
        """The report as text.

        Parameters
        ----------
        full : bool, default False
            Whether to add the details that the page folds away.

        Returns
        -------
        str
        """
        return Summary.of(self._document(full))

    def to_latex(self) -> str:
        """Return the report, with all its details, as LaTeX.

        Returns
        -------
        str
            A fragment for a document that loads the booktabs package.
        """
        return latex.to_latex(self._whole)

    def save(self, path: str | os.PathLike[str], *, full: bool = False) -> None:
        """Write the report to a file. If writing fails, an existing file is left unchanged.

        Parameters
        ----------
        path : str or path-like
            The file, whose suffix chooses the format: ``.html`` for a self-contained page with the
            plots, ``.tex`` for a LaTeX article, ``.json`` for `to_dict`, and ``.txt`` for
            `summary`.
        full : bool, default False
            Whether a ``.txt`` file has the details too. The other formats always have them.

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
        elif suffix == ".txt":
            with printed_in("utf-8"):
                text = to_text(self._document(full)) + "\n"
        else:
            text = self.to_html()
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
        repeat |= {"seed": self._analysis.options["seed"], "next_command": self.next_command}
        return plain(
            words
            | {"choices": self._analysis.choices, "data": self._analysis.model.data}
            | {name: step.result for name, step in self._steps.items()}
            | {"reproduction": repeat | {"versions": reproduction.versions()}}
        )

    @classmethod
    def _of(cls, analysis: Record, steps: int, origin: Origin) -> Self:
        horizon = require_integer("steps", steps, 1)
        taken = further_steps(analysis, horizon)
        return cls(analysis, taken, horizon, origin, remedy(analysis, taken["diagnostics"].result))

    @cached_property
    def _overview(self) -> Overview:
        return Overview(self._analysis, self.results, self._origin.syntax, self._remedy, True)

    @property
    def _opening(self) -> Document:
        """The header, the findings and the caveats."""
        spec, results = specification_of(self._analysis.model), self.results
        names = named(spec.variables.names)
        title = f"Cointegration analysis of {names if len(names) <= _TITLE else f'{spec.p} series'}"
        blocks = [
            Facts(description.facts(spec)),
            *self._overview.blocks(self._overview.findings, graded=True),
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
        body = Sections(self._overview, self.skipped, known)
        end = reproduction.section(analysis, self.code, self._horizon, self._origin)
        return Document(opening.title, [*opening.blocks, *body.blocks(), *end])

    def _document(self, full: bool = False) -> Document:
        whole = self._whole
        if full:
            return Document(whole.title, unfolded(whole.blocks))
        more = self._origin.syntax.either("--full", "summary(full=True)")
        key = Paragraph(f"This text leaves out details. The HTML page has them, as does {more}.")
        at = whole.blocks.index(Heading(parts.DATA))
        parts_shown = excerpts.abridged(whole.blocks[at:])
        return Document(whole.title, [*whole.blocks[:at], key, *parts_shown])

    def _repr_html_(self) -> str:
        return html.to_html(self._whole)
