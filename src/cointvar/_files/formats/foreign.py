"""Formats that are recognised but not read, and how to get a CSV file from each."""

import re
from typing import NamedTuple, NoReturn

from cointvar._errors import CointvarError

_SAVE = "Download or save the table as CSV or xlsx."
FROM_R = 'Export the data from R as CSV, with write.csv(x, "data.csv").'
FROM_MATLAB = 'Export the data from MATLAB as CSV, with writetable(x, "data.csv") or writematrix.'


class _Format(NamedTuple):
    what: str
    remedy: str
    opening: str = "(?!)"
    endings: tuple[str, ...] = ()


_FORMATS = (
    _Format(
        "an EViews workfile or database",
        "Export the data from EViews as CSV, with File > Save As or wfsave(type=text) data.csv.",
        "New MicroTSP Workfile|EViews File V",
        (".wf1", ".wf2", ".edb"),
    ),
    _Format(
        "an OxMetrics (PcGive) data file",
        "Export the data from OxMetrics as CSV, with File > Save As.",
        r"(?i)\s*(pcgive|givewin|oxmetrics) +\d{3}\s+data\s",
        (".in7", ".bn7", ".oxdata"),
    ),
    _Format(
        "a RATS data file",
        "Export the data from RATS as CSV, with OPEN COPY data.csv and then "
        "COPY(FORMAT=CDF,ORG=COLUMNS,DATES).",
        r"(?i)\s*\S+\s*\n[^\n]*data from [^\n]* to [^\n]*\n([^\n]*\n){0,3}={20}",
        (".rat",),
    ),
    _Format(
        "a MATLAB file of version 7.3",
        f"{FROM_MATLAB} A file saved with the option -v7 can be read too.",
        r"MATLAB 7\.3",
    ),
    _Format("a MATLAB or Octave file of a kind that is not read", FROM_MATLAB, endings=(".mat",)),
    _Format("an R file of a kind that is not read", FROM_R, endings=(".rda", ".rdata", ".rds")),
    _Format("a binary gretl file", "Export the data from gretl as CSV or gdt.", endings=(".gdtb",)),
    _Format(
        "a SAS data set",
        "Export the data from SAS as CSV, with PROC EXPORT.",
        r"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB",
    ),
    _Format("an SPSS file", "Export the data from SPSS as CSV, with File > Export.", r"\$FL[23]@"),
    _Format("a web page", _SAVE, r"(?i)\s*<(!doctype html|html|table|head|meta|div)"),
    _Format("XML, but not a gretl data file", _SAVE, r"\s*<(\?xml|!DOCTYPE)"),
    _Format("JSON", _SAVE, r'\s*(\{\s*"|\[\s*[\[{])'),
    _Format("a PDF document", _SAVE, "%PDF"),
)


def refuse_by_contents(heads: list[bytes], owner: str) -> None:
    """Raise an error if one of these versions of a file's first bytes shows a foreign format."""
    for kind in _FORMATS:
        if any(re.match(kind.opening, head.decode("latin-1")) for head in heads):
            if kind.what == "JSON":
                # The newer EViews workfiles are compressed JSON.
                refuse_by_name(owner)
            _refuse(kind, owner)


def refuse_by_name(owner: str) -> None:
    """Raise an error if the name of a file that cannot be read shows a foreign format."""
    for kind in _FORMATS:
        if owner.lower().endswith(kind.endings):
            _refuse(kind, owner)


def _refuse(kind: _Format, owner: str) -> NoReturn:
    raise CointvarError(f"{owner} is {kind.what}. {kind.remedy}") from None
