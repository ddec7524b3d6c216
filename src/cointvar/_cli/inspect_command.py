"""The ``cointvar inspect`` command. It imports the library only when it runs."""

from cointvar._cli import flags, sources


@sources.with_reading
def inspect(
    files: sources.Files = None,
    variables: sources.Vars = None,
    as_json: flags.Json = False,
    *,
    reading: sources.Reading,
) -> None:
    """Show how data files are read: the format, the dates and the span of each series."""
    from cointvar._files.inspection import Inspection

    dataset = reading.load(files)
    if variables is None:
        dataset.warn(list(dataset.frame))
        usable = [name for name in dataset.wanted() if name in dataset.frame]
        kept = dataset.observed(usable)
        frame = kept.recorded(kept.frame[usable], usable)
    else:
        frame = dataset.select(variables)
    flags.show(Inspection(dataset, frame), as_json)
    if variables is None:
        # The usable series have been shown; the exit status reports any that are not usable.
        dataset.require_sound(dataset.wanted())
