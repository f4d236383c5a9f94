"""Which field a heading stands for, and so which line of a grid is its header."""

import re
from collections.abc import Sequence

from dedfiles.cells.grid import Grid, is_number
from dedfiles.faults import report
from dedfiles.tables.choices import IGNORE, Choices
from dedfiles.tables.column import Column
from dedfiles.tables.header import find_header
from dedfiles.tables.labels.fields import NUMBERED, Meaning, meanings
from dedfiles.tables.labels.headings import Heading
from dedfiles.tables.labels.measures import Measure, converts, parse
from dedfiles.tables.labels.names import UnitNames

ADDING = ("variable_om", "hourly_om", "renewable")  # several columns may give these

_TELLING = ("p_max", "capacity", "demand")  # a line with one of these is a header, not names
_TELLING_MERIT = 5
_LETTER_MERIT = 0.25  # a to f may as well be the names of units


def fields_in(grid: Grid, kind: str, choices: Choices) -> set[str]:
    """The fields that the grid's header would name, if it were this kind of table."""
    found = set()
    for heading in find_header(grid, lambda line: merit_of(line, kind, choices)).headings[:200]:
        if choice := choices.of(kind, heading):
            found.add(choice.field)
        elif heading.text and not is_number(heading.text):
            found |= {meaning.field.name for meaning in meanings(kind, heading)[:1]}
    return found


def merit_of(
    line: Sequence[Heading], kind: str, choices: Choices, names: UnitNames | None = None
) -> float:
    """How many fields a line of headings names."""
    worth: dict[str, float] = {}
    for heading in line:
        if choices.all and choices.of(kind, heading):
            worth[heading.text] = 2
        elif names and heading.text and names.every(heading.text):
            is_bare = is_number(heading.text)  # these might as well count periods
            worth["" if is_bare else heading.text] = 0.5 if is_bare else 1
        elif heading.text and not is_number(heading.text) and (found := meanings(kind, heading)):
            field = found[0].field
            worth[field.name] = _LETTER_MERIT if field.kind == "letter" else 1
    if not (names or set(worth) - set("abcdef")):
        return 0
    return sum(worth.values()) + _TELLING_MERIT * any(field in worth for field in _TELLING)


def recognise(column: Column) -> None:
    """Of the fields that the heading may stand for, take the one that the cells bear out."""

    def fit(meaning: Meaning) -> tuple[bool, ...]:
        field, measure = meaning
        converted = converts(measure, field.measure) if field.own_measure else not measure
        agrees = converted or not measure or field.kind in ("text", "formula", "ranges", "letter")
        is_special = field.kind in ("yes/no", "formula", "ranges") and bool(column.filled)
        is_alike = (parse(measure) or Measure()).kind == (
            parse(field.own_measure) or Measure()
        ).kind
        return column.holds(field.kind), agrees, is_special, is_alike and bool(measure)

    if is_number(column.heading.text) or not (found := meanings(column.table, column.heading)):
        return
    if (measure := parse(column.heading.measure)) and measure.time == "year":
        return
    best = max(found, key=fit)
    if best.field.kind in ("formula", "ranges") and not column.holds(best.field.kind):
        lenient = (m for m in found if m.field.kind not in ("formula", "ranges"))
        is_own = column.heading.text == best.field.name
        if (other := next(lenient, best if is_own else None)) is None:
            return
        best = other
    is_amount = best.measure or (column.holds("number") and not column.holds("yes/no"))
    if best.field.kind == "yes/no" and is_amount and column.heading.key not in ("on", "status"):
        return
    column.field, column.measure = best
    if NUMBERED in best.field.name:
        column.number = int(next(iter(re.findall(r"\d{1,4}", column.heading.name)), 0))


def settle_rivals(columns: Sequence[Column]) -> None:
    """Of the columns for one field, those that the user chose come first."""
    by_role: dict[str, list[Column]] = {}
    for column in columns:
        if column.field and column.role not in ADDING:
            by_role.setdefault(column.role, []).append(column)
    for role, rivals in by_role.items():
        chosen = [column for column in rivals if column.chosen]
        is_text = rivals[0].field is not None and rivals[0].field.kind == "text"
        kept = chosen or (rivals if is_text else [c for c in rivals if c.filled] or rivals[:1])
        for column in set(rivals) - set(kept):
            column.release()
        first, *others = kept
        may_add = chosen and role in ("demand", "forecast", first.table)
        for other in () if is_text or may_add else others:
            fixes = f"keep one with {other.fix(IGNORE)} or {first.fix(IGNORE)}"
            report(other.error(f"{first.label} and {other.label} both give {role}; {fixes}"))
            other.release(refused=True)
