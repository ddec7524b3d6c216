"""The options with which a user says how files are read, selected from and converted."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from cointvar._dates.spellings import FORMATS, spelt
from cointvar._errors import CointvarError, listing, require_choice, require_integer, suggestion

_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}
_FREQUENCIES = {
    spelling: name
    for name, spellings in {
        "daily": "d day days",
        "weekly": "w week weeks",
        "monthly": "m me ms month months",
        "quarterly": "q qe qs quarter quarters",
        "half-yearly": "2q 6m half-years semiannual",
        "annual": "y a ye ys year years yearly",
    }.items()
    for spelling in (name, *spellings.split())
}
AGGREGATES = ("mean", "sum", "first", "last")


def option(name: str, value: str = "") -> str:
    """Format an option for a message, in both its command-line and its Python form."""
    flag = "--" + name.replace("_", "-")
    return (
        f"{flag} {value} ({name}={value!r} in Python)" if value else f"{flag} ({name}= in Python)"
    )


class NoSuchPart(CointvarError):
    """Raised when a file lacks the sheet, table or column that the option `name` asks for."""

    def __init__(self, message: str, name: str = "") -> None:
        super().__init__(message)
        self.name = name


def chosen(what: str, given: str | int, names: Sequence[str], owner: str) -> int:
    """Return the position of the sheet or table that is `given` by its name or its number."""
    for name in sorted(names, key=lambda name: name != given):
        if isinstance(given, str) and name.lower().split() == given.lower().split():
            return names.index(name)
    if str(given) in map(str, range(1, len(names) + 1)):
        return int(given) - 1
    raise NoSuchPart(
        f"{owner} has no {what} {given!r}.{suggestion(given, names)} "
        f"Its {what}s are {listing(map(repr, names))}.",
        what,
    )


@dataclass(frozen=True)
class Options:
    """The options of `read`. An option that is None is inferred from the file, or not applied.

    `frequency` is a word such as "quarterly". The key "" of `aggregate` stands for every series
    that is not named. `shared` says that the options are given for several files at once.
    With `as_written`, the dates stay text, for a caller that knows their frequency.
    """

    sheet: str | int | None = None
    dates: str | None = None
    date_format: str | None = None
    decimal: str | None = None
    missing: tuple[str, ...] = ()
    encoding: str | None = None
    table: str | int | None = None
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    frequency: str | None = None
    aggregate: Mapping[str, str] = field(default_factory=dict)
    gaps: str | None = None
    shared: bool = False
    as_written: bool = False

    @property
    def undated(self) -> bool:
        """Whether the user asked for the rows to be read in file order, without dates."""
        return self.dates == "none"

    @classmethod
    def checked(
        cls,
        sheet: str | int | None = None,
        dates: str | None = None,
        date_format: str | None = None,
        decimal: str | None = None,
        missing: object = (),
        encoding: str | None = None,
        table: str | int | None = None,
        where: object = None,
        frequency: object = None,
        aggregate: object = None,
        gaps: str | None = None,
    ) -> "Options":
        """Validate the options, and raise an error that names any that is not valid."""
        if sheet is not None and not isinstance(sheet, str):
            sheet = require_integer("sheet (a name or a number)", sheet, 1)
        if table is not None and not isinstance(table, str):
            table = require_integer("table (a title or a number)", table, 1)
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
        if gaps is not None:
            require_choice("gaps", gaps, ["drop"])
        if aggregate is not None and frequency is None:
            raise CointvarError(
                f"{option('aggregate')} says how series are converted to a lower frequency. "
                f"Give that frequency too, as in {option('frequency', 'Q')}."
            )
        return cls(
            *(sheet, dates, date_format, decimal, _texts(missing), encoding, table),
            where=_where(where),
            frequency=_frequency(frequency),
            aggregate=_aggregate(aggregate),
            gaps=gaps,
        )


def _texts(given: object) -> tuple[str, ...]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(map(spelt, given))
    return (spelt(given),)


def _where(given: object) -> dict[str, tuple[str, ...]]:
    if given is None:
        return {}
    if isinstance(given, Mapping) and all(isinstance(name, str) and name for name in given):
        where = {name: _texts(values) for name, values in given.items()}
        if all(where.values()):
            return where
    raise CointvarError(
        f"where must give columns and their values, as in {{'country': 'DNK'}}, not {given!r}."
    )


def _frequency(given: object) -> str | None:
    if given is None or (isinstance(given, str) and given.lower() in _FREQUENCIES):
        return given and _FREQUENCIES[given.lower()]
    raise CointvarError(
        f"frequency must be 'D', 'W', 'M', 'Q', 'half-yearly' or 'Y', not {given!r}."
    )


def _aggregate(given: object) -> dict[str, str]:
    if given is None:
        return {}
    rules = dict(given) if isinstance(given, Mapping) else {"": given}
    for name, rule in rules.items():
        require_choice(f"aggregate for {name!r}" if name else "aggregate", rule, AGGREGATES)
    return {str(name): str(rule) for name, rule in rules.items()}
