"""Columns that stand for no field: refused if they may bear on the dispatch, else only named."""

import re
from collections.abc import Collection, Sequence

from dedfiles.cells.grid import is_number, text_of
from dedfiles.cells.numbers import marks_of, shortened
from dedfiles.faults import report
from dedfiles.tables.advice import advice_for
from dedfiles.tables.column import Column
from dedfiles.tables.contents import flag_of, is_quantity, is_telling
from dedfiles.tables.labels.fields import (
    NUMBERED,
    all_words,
    phrases,
    word_list,
    words_of,
)
from dedfiles.tables.labels.headings import Heading
from dedfiles.tables.labels.measures import Measure, parse
from dedmodel.errors import note

_YEARS = range(1880, 2101)
_NAMES_SHOWN = 60


def account_for(columns: Sequence[Column], absent: Collection[str]) -> None:
    """Judge the spare columns, and note how the others were read. `absent` fields have none."""
    for column in columns:
        if column.is_spare:
            _judge(column, absent, is_last=column is columns[-1])
    if not columns:
        return
    read = [column for column in columns if column.field]
    if not all(map(_is_own, read)):
        listed = _listed([f"{column.label} as {_target(column)}" for column in read])
        note(f"{columns[0].grid.place}: read {listed}")
    unused = [c for c in columns if not c.field and c.filled and (c.heading.text or c.index)]
    if asked := [column.label for column in unused if column.chosen]:
        note(f"{columns[0].grid.place}: ignored {_listed(asked)}, as asked")
    if others := [column.label for column in unused if not (column.chosen or column.refused)]:
        plural = "s" if len(others) > 1 else ""
        columns[0].grid.notice(f"ignored the column{plural} {_listed(others)}")


def bears(heading: Heading, *, is_name: bool = False) -> bool | None:
    """Whether a heading or title speaks of the dispatch; None if it says nothing either way.

    Where the heading may be the name of a plant, its words describe nothing.
    """
    words, measure = all_words(heading), parse(heading.measure) or Measure()
    is_per_mwh = measure.kind == "money" and measure.power and measure.time == "h"
    is_plain = measure.kind == "power" or is_per_mwh or words & word_list("plainly_bearing")
    if any(phrase <= words for phrase in phrases("elsewhere_in_mw" if is_plain else "elsewhere")):
        return False
    if measure.kind == "energy" and words & word_list("binding_energy"):
        return True
    if measure.time == "year" or measure.kind in ("year", "other", "impedance"):
        return False
    is_binding = words & word_list("binding_emission") or measure.kind == "money"
    if words & word_list("gases") and not is_binding:
        return False
    if measure.kind in ("power", "energy", "money") or measure.power or measure.time:
        return True
    if words & word_list("bearing"):
        return True
    is_place = bool(words) and words <= word_list("placing") | word_list("filler")
    describes = words & word_list("describing") or (is_place and measure.kind != "share")
    return False if describes and not is_name else None


def _holds_codes(column: Column) -> bool:
    """The last word says what a column is: a "Price zone" is a zone, and no price."""
    heading = column.heading
    last = words_of("".join(re.findall(r"[A-Z]?[a-z]+|[A-Z]+", heading.name)[-1:]))
    is_kind = last & word_list("kinds") and not all_words(heading) & word_list("binding_as_kind")
    is_whole = all(value is None or value.is_integer() for value in column.plain())
    return bool(is_kind) and is_whole and not heading.measure and column.table != "demand"


def _judge(column: Column, absent: Collection[str], is_last: bool) -> None:
    heading, has_numbers = column.heading, column.holds("number")
    if not heading.text and has_numbers and is_last and None in column.cells:
        row = next(k for k, cell in enumerate(column.cells) if is_quantity(cell))
        message = "a number with no heading; is a decimal comma splitting a cell? If not, give"
        report(column.error(f"{message} {column.fix('ignore')}", row))
        column.refused = True
        return
    verdict = False if _holds_codes(column) else bears(heading)
    texts = sorted(text_of(cell) for cell in column.filled if not is_quantity(cell))
    measures = [text for text in texts if text in ("kW", "GW", "kWh", "GWh")]
    if found := next(filter(is_telling, texts), None):
        is_status = "on" in absent and column.holds("yes/no")
        column.refuse(f"{shortened(found)!r} may bear on the dispatch", *["on"] * is_status)
    elif measures:
        reason = f"{measures[0]!r} may be the measure of another column; give it after that field"
        column.refuse(reason)
    elif verdict is False or _is_neutral(column, verdict):
        return
    elif (
        has_numbers
        or any(map(column.holds, ("yes/no", "formula")))
        or (
            verdict
            and (column.holds("ranges") or all_words(heading) & word_list("binding_as_text"))
        )
    ):
        reason, targets = advice_for(column, absent)
        column.refuse(f"unknown column {column.label}; {reason}", *targets)


def _is_neutral(column: Column, verdict: bool | None) -> bool:
    """Whether the values would change nothing, or merely number or date the rows."""
    texts, words = set(map(text_of, column.filled)), all_words(column.heading)
    values = [_plain(text) for text in column.texts if text in texts]
    is_off = all(v == 0 for v in values) or all(t.lower() in ("false", "no", "n") for t in texts)
    if is_off and not words & word_list("binding_at_zero"):
        return True
    if words & word_list("idle_at_one") and all(value in (0, 1) for value in values):
        return column.table == "lines" or 0 not in values
    if verdict:
        return texts <= {"inf"}
    counts = [list(range(start, start + len(values))) for start in (0, 1)]
    if (column.index == 0 and values in counts) or all(value in _YEARS for value in values):
        return column.table == "units" or column.index == 0
    return len(texts) == 1 and flag_of(next(iter(texts))) is True


def _plain(text: str) -> float | None:
    is_plain = is_number(text) and "." in marks_of(text) and re.fullmatch(r"[-+\d.eE]+", text)
    return float(text) if is_plain else None


def _is_own(column: Column) -> bool:
    assert column.field
    own = (column.role, column.field.heading.replace(NUMBERED, str(column.number)))
    return column.named or (column.heading.text in own and not column.chosen)


def _target(column: Column) -> str:
    assert column.field
    measure = column.measure or column.field.own_measure
    return f"{column.role} ({measure})" if measure and column.field.kind != "text" else column.role


def _listed(items: Sequence[str]) -> str:
    more = f" and {len(items) - _NAMES_SHOWN:,} more" if len(items) > _NAMES_SHOWN else ""
    return ", ".join(items[:_NAMES_SHOWN]) + more
