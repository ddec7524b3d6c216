"""XML as a stream of events. Entities are never expanded, and no DTD is fetched."""

from collections.abc import Callable
from typing import IO, NoReturn
from xml.parsers import expat

from cointvar._errors import CointvarError


def parse(
    stream: IO[bytes],
    owner: str,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Call `start`, `end` and `text` for the tags and the text of `stream`."""

    def refuse_entity(*_: object) -> NoReturn:
        raise CointvarError(
            f"{owner} declares XML entities, which are never expanded. Save it again without them."
        )

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = refuse_entity
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    try:
        while chunk := stream.read(1 << 22):
            parser.Parse(chunk, False)
        parser.Parse(b"", True)
    except CointvarError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise CointvarError(f"{owner} is damaged XML ({error}). Save it again.") from None
