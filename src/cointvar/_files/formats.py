"""Recognising a file's format from its contents, whatever its name."""

import re
from collections.abc import Iterable
from dataclasses import replace

from cointvar._errors import CointvarError
from cointvar._files import containers, decoding, delimited, gretl, stata_parquet, workbooks
from cointvar._files.grid import Grid
from cointvar._files.options import Options

_FOREIGN = (
    (re.compile(r"\s*<(!doctype html|html|table|head|meta|div)", re.IGNORECASE), "a web page"),
    (re.compile(r"\s*<(\?xml|!DOCTYPE)"), "XML, but not a gretl data file"),
    (re.compile(r'\s*(\{\s*"|\[\s*[\[{])'), "JSON"),
    (re.compile("%PDF"), "a PDF document"),
)


def grids(data: bytes, owner: str, options: Options) -> Iterable[Grid]:
    """The one grid of a file, or one for each sheet of a workbook that might hold the data."""
    data = containers.unpacked(data, owner)
    if data.startswith((containers.ZIP, workbooks.XLS)):
        return workbooks.grids(data, owner, options.sheet)
    if data.startswith(stata_parquet.PARQUET) and b"\0" in data[:200]:
        return [stata_parquet.parquet(data, owner)]
    if stata_parquet.is_stata(data):
        return [stata_parquet.stata(data, owner)]
    head = data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
    if head.lstrip().startswith(b"<") and b"gretldata" in head:
        return [gretl.grid(data, owner)]
    for pattern, what in _FOREIGN:
        if pattern.match(head.decode("latin-1")):
            raise CointvarError(f"{owner} is {what}. Download or save the table as CSV or xlsx.")
    text, encoding, cautions = decoding.decode(data, owner, options.encoding)
    return [replace(delimited.grid(text, owner, encoding, options), cautions=cautions)]
