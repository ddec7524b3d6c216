"""The options with which a user settles how an ambiguous file is read."""

from collections.abc import Iterable
from dataclasses import dataclass

from cointvar._dates.spellings import FORMATS, spelt
from cointvar._errors import CointvarError, require_choice, require_integer

_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}


def option(name: str, value: str = "") -> str:
    """Format an option for a message, in both its command-line and its Python form."""
    flag = "--" + name.replace("_", "-")
    return (
        f"{flag} {value} ({name}={value!r} in Python)" if value else f"{flag} ({name}= in Python)"
    )


@dataclass(frozen=True)
class Options:
    """The options of `read`. An option that is None is inferred from the file."""

    sheet: str | int | None = None
    dates: str | None = None
    date_format: str | None = None
    decimal: str | None = None
    missing: tuple[str, ...] = ()
    encoding: str | None = None

    @property
    def undated(self) -> bool:
        """Whether the user asked for the rows to be read in file order, without dates."""
        return self.dates == "none"

    @classmethod
    def checked(
        cls,
        sheet: str | int | None,
        dates: str | None,
        date_format: str | None,
        decimal: str | None,
        missing: object,
        encoding: str | None,
    ) -> "Options":
        """Validate the options, and raise an error that names any that is not valid."""
        if sheet is not None and not isinstance(sheet, str):
            sheet = require_integer("sheet (a name or a number)", sheet, 1)
        if dates is not None and not isinstance(dates, str):
            raise CointvarError(f"dates must be the name of a column or 'none', not {dates!r}.")
        if date_format is not None:
            require_choice("date_format", date_format, FORMATS)
        if decimal is not None:
            require_choice("decimal", decimal, _MARKS)
            decimal = _MARKS[decimal]
        if encoding is not None:
            try:
                "a".encode(encoding)
            except (LookupError, TypeError, ValueError):
                raise CointvarError(
                    f"There is no encoding {encoding!r}. Give one such as cp1250 or mac-roman."
                ) from None
        marks = (
            [missing] if isinstance(missing, str) or not isinstance(missing, Iterable) else missing
        )
        return cls(sheet, dates, date_format, decimal, tuple(map(spelt, marks)), encoding)
