"""Normalising words for comparison, and month names in western European languages."""

import unicodedata

_NAMES = """
january february march april may june july august september october november december
januar februar marz april mai juni juli august september oktober november dezember
janner feber maerz april mai juni juli august september oktober november desember
janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre
enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre
janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro
januari februari maart april mei juni juli augustus september oktober november december
januari februari marts april maj juni juli augusti september oktober november december
"""

_ABBREVIATED = {
    (name[:length], position % 12 + 1)
    for position, name in enumerate(_NAMES.split())
    for length in (3, 4, 5, len(name))
}
# "jui" begins both juin and juillet.
MONTHS = {word: month for word, month in _ABBREVIATED if word != "jui"} | {"mrz": 3, "mrt": 3}


def folded(text: str) -> str:
    """`text` in lower case, without accents and with plain spaces and digits."""
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in parts if not unicodedata.combining(c))


def words(text: str) -> frozenset[str]:
    """Return the set of the space-separated words in `text`."""
    return frozenset(text.split())
