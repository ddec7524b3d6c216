"""Recognising a file's format from its contents. Its name only improves an error message."""

from collections.abc import Iterable
from dataclasses import replace

from cointvar._errors import CointvarError
from cointvar._files import containers, decoding
from cointvar._files.formats import (
    delimited,
    foreign,
    gretl,
    jmulti,
    matlab,
    r_data,
    stata_parquet,
    workbooks,
)
from cointvar._files.grid import Grid
from cointvar._files.options import Options


def grids(data: bytes, owner: str, options: Options) -> Iterable[Grid]:
    """The one grid of a file, or one for each sheet or object that might hold the data."""
    try:
        data = containers.unpacked(data, owner)
    except CointvarError:
        if data.startswith(containers.ZIP):
            foreign.refuse_by_name(owner)
        raise
    if data.startswith((containers.ZIP, workbooks.XLS)):
        return workbooks.grids(data, owner, options.sheet)
    if data.startswith(stata_parquet.PARQUET) and b"\0" in data[:200]:
        return [stata_parquet.parquet(data, owner)]
    if stata_parquet.is_stata(data):
        return [stata_parquet.stata(data, owner)]
    if r_data.is_r(data):
        return r_data.grids(data, owner, options)
    if data.startswith(matlab.MAGIC):
        return matlab.grids(data, owner, options)
    head = data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
    if head.lstrip().startswith(b"<") and b"gretldata" in head:
        return [gretl.grid(data, owner)]
    foreign.refuse_by_contents([data[:4096], head], owner)
    # Among several files, an encoding is meant for those that are not Unicode.
    encoding = None if options.shared and decoding.is_utf8(data) else options.encoding
    try:
        text, encoding, cautions = decoding.decode(data, owner, encoding)
    except CointvarError:
        foreign.refuse_by_name(owner)
        raise
    if encoding.startswith("UTF-16") and not text[:200].isascii():
        # Binary numbers can pass for UTF-16.
        foreign.refuse_by_name(owner)
    reader = jmulti if jmulti.is_jmulti(text) else delimited
    return [replace(reader.grid(text, owner, encoding, options), cautions=cautions)]
