"""The base class of all results, which gives them text, HTML and LaTeX output."""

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
        """Render a `document` as both text and HTML."""
        summary = cls(to_text(document))
        summary._html = to_html(document)
        return summary

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self._html


class Result(ABC):
    """The base of all results. A subclass defines `_document` and `to_dict` to get every format."""

    @abstractmethod
    def _document(self) -> Document: ...

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary.

        Returns
        -------
        dict
            The result's values, in types that strict JSON allows. A number that is not available is
            None.
        """

    def summary(self) -> Summary:
        """Summarise the result as text.

        Returns
        -------
        str
            The text that printing the result shows. A notebook displays it as HTML.
        """
        return Summary.of(self._document())

    def to_latex(self) -> str:
        """Write the summary of the result in LaTeX.

        Returns
        -------
        str
            A fragment to include in a document that loads the booktabs package.
        """
        return to_latex(self._document())

    def __repr__(self) -> str:
        return to_text(self._document())

    def _repr_html_(self) -> str:
        return to_html(self._document())
