"""The names of units: from a column, from two together, or G1, G2, ..., and for each of a count."""

from itertools import combinations

from dedfiles.faults import report
from dedfiles.tables.column import Column
from dedfiles.tables.contents import is_telling
from dedfiles.tables.labels.fields import words_of
from dedfiles.tables.labels.headings import squashed
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.table import Table
from dedfiles.tables.units.counts import read_counts

_NO_UNITS = ("demand", "load", "totaldemand", "totalload", "systemload", "systemdemand", "reserve")


def name_units(table: Table) -> tuple[UnitNames, list[list[str]]]:
    """All the names, and those of each row."""
    columns = _identifiers(table)
    own = _row_names(table, columns)
    _doubt_names(table, own)
    by_row = [
        [name] if count == 1 else [f"{name} {k}" for k in range(1, count + 1)]
        for name, count in zip(own, read_counts(table), strict=True)
    ]
    aliases: dict[str, list[str]] = {}
    others = [c.texts for c in (*table.all("index"), *filter(_is_distinct, columns))]
    for labels in reversed((own, *others)):
        layer: dict[str, list[str]] = {}
        for label, names in zip(labels, by_row, strict=True):
            layer.setdefault(label, []).extend(names)
        aliases |= layer
    aliases.pop("", None)
    return UnitNames((name for names in by_row for name in names), aliases), by_row


def _identifiers(table: Table) -> list[Column]:
    columns = [column for column in table.all("name", "id") if column.filled]
    first = table.columns[0]
    if not columns and first in table.spare() and first.holds("text") and _is_distinct(first):
        table.assign(first, "name")
        return [first]
    return sorted(columns, key=lambda c: (c.role != "name", "name" not in words_of(c.heading.name)))


def _is_distinct(column: Column) -> bool:
    texts = list(filter(None, column.texts))
    return len(set(texts)) == len(texts)


def _row_names(table: Table, columns: list[Column]) -> list[str]:
    """Such as "Riverside 2" where plants and the numbers of their units both repeat."""
    worded = [column for column in columns if column.holds("text")]
    numeric = [column for column in columns if column not in worded]
    pairs = combinations(worded + numeric, 2)
    candidates = [*((c,) for c in worded), *(pairs if worded else ()), *((c,) for c in numeric)]
    if columns and columns[0].role == "name" and _is_distinct(columns[0]):
        candidates = [(columns[0],)]
    joined = (
        [" ".join(filter(None, parts)) for parts in zip(*(c.texts for c in each), strict=True)]
        for each in (*candidates, *combinations(numeric, 2))
    )
    texts = next((each for each in joined if len(set(each)) == len(each)), None)
    named = [c for c in columns if c.role == "name" or _is_distinct(c)]
    texts = texts or (named[0].texts if named else [""] * len(table.rows))
    names = [text or f"G{number}" for number, text in enumerate(texts, 1)]
    seen: set[str] = set()
    for row, name in enumerate(names):
        if name in seen:
            fix = named[0].fix("ignore")
            report(named[0].error(f"duplicate name {name!r}; for G1, G2, ..., give {fix}", row))
            return [f"{name} (row {row})" for name, row in zip(names, table.rows, strict=True)]
        seen.add(name)
    return names


def _doubt_names(table: Table, names: list[str]) -> None:
    """Refuse the rows "Oak (retired)" and "Demand", unless their column is the field `name`."""
    if table.choices.trusted or any(
        c.chosen or c.heading.text == "name" for c in table.all("name")
    ):
        return
    is_marked = ("(" in name and is_telling(name[name.index("(") :]) for name in names)
    marks = zip(table.rows, names, is_marked, strict=True)
    for row, name, is_out in marks:
        if is_out or squashed(name) in _NO_UNITS:
            table.refuse_rows([row], f"{name!r} may not be a unit in service")
