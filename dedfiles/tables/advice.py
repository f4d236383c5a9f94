"""The fields to suggest for a refused column. Each fits its measure and its cells."""

import difflib
import re
from collections.abc import Collection

from dedfiles.tables.column import Column
from dedfiles.tables.labels.fields import NUMBERED, all_words, fields_of, lexicon, word_list
from dedfiles.tables.labels.headings import squashed
from dedfiles.tables.labels.measures import FUELS, Measure, converts, parse

_MAY_BEAR = "it may bear on the dispatch"
_STAND_INS = ("power", "price", "capacity", "rate_a")  # another field says the same more plainly
_MOST_SUGGESTED = 4


def advice_for(column: Column, absent: Collection[str]) -> tuple[str, list[str]]:
    """Why the column is refused, and which of the `absent` fields it may give."""
    heading = column.heading
    able = [name for name in absent if NUMBERED not in name and fits(column, name)]
    is_spelt_right = all_words(heading) <= word_list("bearing")
    if not is_spelt_right and (near := _misspelt(column, able)):
        return f"did you mean {near!r}?", [near]
    for hint in lexicon()["hints"]:
        is_keyed = "key" in hint and re.search(hint["key"], heading.key)
        if is_keyed or all_words(heading) & set(hint.get("words", "").split()):
            targets = [name for name in hint["fields"].split() if name in able]
            if targets or ("advice" in hint and column.table in ("units", "fuels")):
                return hint.get("advice", _MAY_BEAR), targets
    if column.holds("yes/no") and not heading.measure:
        return "it marks some rows, which may bear on the dispatch", []
    known = fields_of(column.table)
    targets = [name for name in able if known[name].own_measure and name not in _STAND_INS]
    is_telling = heading.measure and (parse(heading.measure) or Measure()).kind != "share"
    return _MAY_BEAR, targets if is_telling and len(targets) <= _MOST_SUGGESTED else []


def fits(column: Column, name: str) -> bool:
    field, measure = fields_of(column.table)[name], column.heading.measure
    if not column.holds(field.kind):
        return False
    if name == "fuel_price" and (found := parse(measure)):
        return found.kind == "money" and (found.per in FUELS or found.power == 1)
    return not measure or converts(measure, field.measure)


def _misspelt(column: Column, names: Collection[str]) -> str | None:
    """The field of which the heading is a misspelling."""
    key, known = column.heading.key, fields_of(column.table)
    spellings = {
        squashed(text): name
        for name in names
        for text in (*known[name].headings, name)
        if len(squashed(text)) > 3 and NUMBERED not in text and "(" not in text
    }
    near = difflib.get_close_matches(key, spellings, n=1, cutoff=0.85)
    near = near or [spelling for spelling in spellings if sorted(spelling) == sorted(key)]
    return spellings[near[0]] if near else None
