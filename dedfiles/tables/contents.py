"""What a cell holds, if not a plain number: nothing, a flag, a quantity, a range or a formula."""

import re

from dedfiles.cells.grid import UNCALCULATED, Cell, is_number, text_of
from dedfiles.tables.labels.fields import lexicon, word_list
from dedfiles.tables.labels.headings import squashed
from dedfiles.tables.labels.measures import parse

DASHES = ("-", "--", "\u2013", "\u2014")
UNLIMITED = ("inf", "infinity", "∞", "unlimited", "no limit", "+inf")
BETWEEN = r"\s*(?:[-\u2013,;]|to|\.\.\.?|(?:<=?|≤)\s*P\w{0,4}\s*(?:<=?|≤)|\s)\s*"  # a range's ends
MULTIPLE = re.compile(r"(\d{1,4}) ?[xX\xd7*] ?(\d[\d.,]{0,20}(?: ?[kMG]W)?)")  # 2 x 150

_NONE = ("n/a", "na", "nan", "none", "null", "#n/a")
_RANGE = re.compile(rf"\d{BETWEEN}\d")
_QUANTITY = re.compile(r"([$€£¥₹]?)\s*([-+\u2212]?[\d.,' ]*\d(?:[eE][-+]?\d+)?)\s*(\D.{0,20})?")
_FORMULA = re.compile(
    r"\d\s*[*·\xd7]?\s*\(?[Ppx](?![a-fh-z])|([Pp]|\+.{1,30}[a-zA-Z])\w{0,6} ?(\^|\*\*|²)"
)
_LONGEST = 1000  # characters looked at, so that no pattern meets a cell of megabytes


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and (cell in DASHES or cell.lower() in _NONE))


def is_quantity(cell: Cell) -> bool:
    """A number, perhaps with its measure as in "40 MW", or a formula that would give one."""
    return is_number(cell) or bool(quantity_in(cell)) or text_of(cell).endswith(UNCALCULATED)


def is_range(cell: Cell) -> bool:
    return not is_number(cell) and bool(_RANGE.search(_start(cell)))


def is_formula(cell: Cell) -> bool:
    return bool(_FORMULA.search(text := _start(cell))) and not MULTIPLE.fullmatch(text)


def is_telling(cell: Cell) -> bool:
    """Whether this is a remark that a unit is out of service or held to some output."""
    return bool(re.search(lexicon()["telling"], _start(cell), re.IGNORECASE))


def flag_of(cell: Cell) -> bool | None:
    text = text_of(cell)
    word = text.removesuffix(".0") if is_number(text) else squashed(text)
    return True if word in word_list("yes") else False if word in word_list("no") else None


def quantity_in(cell: Cell) -> tuple[str, str] | None:
    """The number and the measure in "40 MW" or "$23.50"."""
    found = _QUANTITY.fullmatch(cell) if isinstance(cell, str) and len(cell) < 60 else None
    if not found or not is_number(found[2]):
        return None
    measure = found[1] + (found[3] or "")
    is_name = len(measure) == 1 and measure.isalpha() and measure != "h"  # as in "2A"
    return (found[2], measure) if parse(measure) and not is_name else None


def _start(cell: Cell) -> str:
    return " ".join(text_of(cell)[:_LONGEST].split())
