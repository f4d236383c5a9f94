"""A heading taken apart: its letters, and the measure that it names."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from dedfiles.cells.grid import Cell, text_of
from dedfiles.tables.labels.measures import parse

TOTALS = ("total", "totals", "sum", "grandtotal")

_BRACKETED = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)(?:[)\]}]|$)")
_FUNCTION = re.compile(r"[CFcf]_?i? ?\(P_?[Gg]?i?\)")
_FULL_WIDTH = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_BREAK = re.compile(r"(?:[ _,]+in)?[ _,]+|(?<=[a-z])(?=[kMG]W|%)|/(?=[kmgKMG][wW]$)")
# Alone at the end of a heading, these are more often words or letters than measures.
_NO_MEASURE = re.compile(
    r"min|[^h%$€£]|\d+.*|costs?|days?|years?|month|week|period|interval|step|hour|minute|ton|cents?"
    r"|(?:cost|p|c|a|d|t|min|year|day|hour|period|month)[ _].*",
    re.IGNORECASE,
)
_GREEK = {
    ord(unicodedata.lookup(f"GREEK SMALL LETTER {name}")): name
    for name in ("alpha", "beta", "gamma", "delta", "zeta", "eta", "xi")
}


class Heading(NamedTuple):
    """``"P min (MW)"`` has the name ``"P min"``, the key ``"pmin"`` and the measure ``"MW"``."""

    text: str
    name: str
    key: str
    measure: str = ""
    aside: str = ""  # what stands in brackets and is no measure

    @staticmethod
    def of(cell: Cell) -> "Heading":
        return _heading(text_of(cell)[:200])


def squashed(text: str) -> str:
    """Letters and digits alone, in lower case."""
    if text.isascii() and text.isalnum():
        return text.lower()
    folded = unicodedata.normalize("NFKC", text).casefold().translate(_GREEK)
    return re.sub(r"[\W_]", "", folded) or folded.strip()


@lru_cache(maxsize=4096)
def _heading(text: str) -> Heading:
    if text in ("kW", "KW", "GW"):
        return Heading(text, "MW", "mw", text)
    if text.isalnum() and not text.endswith(("W", "Wh")):
        return Heading(text, text, squashed(text))
    text = " ".join(text.split())
    plain = text.translate(_FULL_WIDTH)
    if _FUNCTION.fullmatch(text):
        return Heading(text, "cost function", "costfunction")
    inside = [found.strip() for found in _BRACKETED.findall(plain) if found.strip(" -")]
    inside = [found.removeprefix("in ") for found in inside]
    measures = [found for found in inside if found not in "abcdef" and parse(found)]
    aside = " ".join(found for found in inside if found not in measures[-1:])
    name = " ".join(_BRACKETED.sub(" ", plain).split())
    if measures:
        return Heading(text, name or text, squashed(name), measures[-1], aside)
    if "/" in name and parse(name, any_currency=False) and not re.search("(?i) |max", name):
        return Heading(text, name, "", name, aside)
    for gap in _BREAK.finditer(name):
        tail = name[gap.end() :]
        if gap.start() and not _NO_MEASURE.fullmatch(tail) and parse(tail, any_currency=False):
            return Heading(text, name, squashed(name[: gap.start()]), tail, aside)
    return Heading(text, name or text, squashed(name), "", aside)
