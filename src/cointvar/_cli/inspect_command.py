"""``cointvar inspect``."""

from cointvar._cli import flags, sources


def inspect(
    files: sources.Files = None,
    variables: sources.Vars = None,
    as_json: flags.Json = False,
    sheet: sources.Sheet = None,
    dates: sources.Dates = None,
    date_format: sources.DateFormat = None,
    decimal: sources.DecimalMark = None,
    missing: sources.Missing = None,
    encoding: sources.Encoding = None,
) -> None:
    """Show how data files are read: the format, the dates and the span of each series."""
    from cointvar._files.inspection import Inspection

    dataset = sources.load(
        files,
        sheet=sheet,
        dates=dates,
        date_format=date_format,
        decimal=decimal,
        missing=missing,
        encoding=encoding,
    )
    if variables is None:
        dataset.warn(list(dataset.frame))
    result = Inspection(dataset, dataset.frame if variables is None else dataset.select(variables))
    flags.show(result, as_json)
    if variables is None:
        # The report shows the sound series, and the exit status that the file as a whole is not.
        dataset.require_sound(dataset.wanted())
