"""Numbers as people write them: with a decimal point or comma, and perhaps thousands marks."""

import re
from collections.abc import Iterable

from dedmodel.errors import InputError

_EXPONENT = r"(?:[eE][+-]?\d+)?"
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        + _EXPONENT
    )
    for mark, other in (".,", ",.")
}
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_AROUND = re.compile(r"^[$€£¥₹]\s*|(?<=\d)\s*[%$€£]$|(?<=\d) *[kMG]Wh?$")
_TYPOGRAPHY = str.maketrans("\u2212\u2013\xa0\u202f\u2009\u2019\uff0e\uff0d", "--   '.-")


def marks_of(text: str) -> str:
    """The decimal marks with which `text` is a number: none, one or both of ".,"."""
    text = text if text.isascii() else text.translate(_TYPOGRAPHY)
    return "".join(mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text))


def decimal_mark(texts: Iterable[str], delimiter: str) -> str:
    """The mark that a table's own numbers show; failing that, what its delimiter suggests.

    The answer is "." or "," if that is settled, and "" if the table mixes the two. Otherwise it
    is "?." or "?,": that mark is taken as decimal, but the other is not taken for thousands.
    """
    shown: set[str] = set()
    for text in texts:
        if "," in text or ("." in text and "." not in shown):
            shown |= {marks_of(_AROUND.sub("", text))} & {".", ","}
    if shown:
        return shown.pop() if len(shown) == 1 else ""
    return {",": ".", ";": "?,"}.get(delimiter, "?.")


def parse_number(text: str, mark: str) -> float:
    """The number in `text`, where `mark` from `decimal_mark` settles the likes of "1,234"."""
    if (simple := _PLAIN.fullmatch(text)) and (not simple[1] or mark.endswith(".")):
        return float(text)
    plain = text if text.isascii() else text.translate(_TYPOGRAPHY)
    readings = {own: _read(plain, own) for own in marks_of(plain)}
    values = set(readings.values())
    if not values:
        raise InputError(f"{shortened(text)!r} is not a number")
    if len(values) == 1:
        return values.pop()
    if mark in readings or (mark and mark[-1] in plain):
        return readings[mark[-1]]
    raise InputError(
        f"{text!r} is ambiguous: it may be {min(values):g} or {max(values):g}; "
        "drop the thousands mark, or add a zero to the decimals"
    )


def shortened(text: str) -> str:
    return text if len(text) <= 60 else text[:57] + "..."


def _read(text: str, mark: str) -> float:
    for thousands in " '" + ("," if mark == "." else "."):
        text = text.replace(thousands, "")
    return float(text.replace(mark, "."))
