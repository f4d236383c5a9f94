"""The names of units: from a column, from two together, or G1, G2, ..., and for each of a count."""

from itertools import combinations, pairwise

from dedfiles.cells.grid import is_number
from dedfiles.faults import report
from dedfiles.tables.column import Column
from dedfiles.tables.labels.fields import words_of
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.table import Table
from dedmodel.data import limits
from dedmodel.errors import located, note

_WHOLE_PLANT = {"total", "rating", "plant", "station", "existing"}


def name_units(table: Table) -> tuple[UnitNames, list[list[str]]]:
    """All the names, and those of each row."""
    columns = _identifiers(table)
    own = _row_names(table, columns)
    by_row = [
        [name] if count == 1 else [f"{name} {k}" for k in range(1, count + 1)]
        for name, count in zip(own, _counts(table), strict=True)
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


def settle_counts(table: Table) -> None:
    """Under "Units" or "No.", numbers that rise name the rows, and others may count units."""
    for column in table.all("name", "id", "count"):
        words = words_of(column.heading.name)
        is_vague = words - {"of"} in ({"units"}, {"number"}) or column.heading.key.startswith(
            "numberof"
        )
        if column.chosen or not is_vague or not all(map(is_number, column.cells)):
            continue
        values = [table.grid.value(cell) for cell in column.cells]
        rises = all(a < b for a, b in pairwise(values))
        is_named = any(c.holds("text") for c in (*table.all("name", "id"), *table.spare()))
        if words == {"units"}:
            table.assign(column, "name" if rises and not is_named else "count")
        elif column.role != "count" and not rises and max(values) < 100 and is_named:
            column.refuse("does this count identical units, or number them?", "count", "id")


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


def _counts(table: Table) -> list[int]:
    values = [1.0 if count is None else count for count in table.numbers("count")]
    for row, count in enumerate(values):
        if count != count or count < 0 or not count.is_integer():
            if count == count:
                report(table["count"].error(f"{count:g} is not a number of units", row))
            values[row] = 1.0
        elif not count:
            note(f"{table.grid.where(table.rows[row])}: left out, because its count is 0")
    with located(table.grid.place):
        limits.require_at_most(sum(values), limits.UNITS, "units")
    for column in table.all("p_max") or table.all("capacity") if max(values) > 1 else ():
        words = words_of(column.heading.name)
        if words & _WHOLE_PLANT and not (words & {"unit", "each"} or column.chosen):
            report(
                column.error(
                    f"is this the capacity of one unit, or of all that {table['count'].label} "
                    f"counts? For one, give {column.fix(column.role)}; for all, give "
                    f"{table['count'].fix('ignore')}"
                )
            )
    return list(map(int, values))
