"""What every result can do."""

from abc import ABC, abstractmethod
from typing import Any

from cointvar._display.document import Document
from cointvar._display.html import to_html
from cointvar._display.latex import to_latex
from cointvar._display.text import to_text


class Summary(str):
    """Text that shows without quotes at a prompt, and as HTML in a notebook."""

    _html = ""

    @classmethod
    def of(cls, document: Document) -> "Summary":
        """The `document` in both forms."""
        summary = cls(to_text(document))
        summary._html = to_html(document)
        return summary

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self._html


class Result(ABC):
    """A subclass gives its document and its values, and gets every format."""

    @abstractmethod
    def _document(self) -> Document: ...

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON; a number that is not available is None."""

    def summary(self) -> Summary:
        """The result as text."""
        return Summary.of(self._document())

    def to_latex(self) -> str:
        """The result as a LaTeX fragment, for use with the booktabs package."""
        return to_latex(self._document())

    def __repr__(self) -> str:
        return to_text(self._document())

    def _repr_html_(self) -> str:
        return to_html(self._document())
