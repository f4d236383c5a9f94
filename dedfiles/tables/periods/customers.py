"""Whether the rows of a demand table are periods, or customers that draw at the same time."""

import re

from dedfiles.cells.grid import text_of
from dedfiles.tables.column import Column
from dedfiles.tables.labels.fields import word_list, words_of
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.periods.marks import WHEN
from dedfiles.tables.table import Table
from dedmodel.errors import note


def settle_customers(table: Table, buses: UnitNames | None) -> None:
    """Tell whether the text beside each demand says when it is drawn, or by whom."""
    whens = (c for c in table.all(*WHEN) if not words_of(c.heading.name) <= {"number", "index"})
    is_timed = any(column.filled for column in whens)
    texts = [c for c in (*table.all("customer"), *table.spare()) if c.holds("text") and c.filled]
    for column in texts if len(table.rows) > 1 and not is_timed and "bus" not in table else ():
        is_vague = not column.field or column.heading.key in ("name", "load")
        if column.chosen or not is_vague or words_of(column.heading.name) & word_list("remarks"):
            continue
        timely = _timely(column)
        if all(share == 1 for share in timely):
            table.assign(column, "label")
            is_timed = True
        elif all(timely) or (len(column.filled) > 1 and not table.all("customer", "label")):
            reason = "is each row a period, or a customer that draws at the same time?"
            column.refuse(
                reason, *(("label", "customer") if any(timely) else ("customer", "label"))
            )
    for column in table.all("customer", "time") if "bus" not in table else ():
        if buses and all(buses.every(text_of(cell)) for cell in column.filled):
            table.assign(column, "bus" if column.holds("text") or column.role != "time" else "time")
    if table.all("customer", "bus") and not is_timed and "duration" not in table:
        table.release(*table.all(*WHEN))  # they number the customers


def rows_by_period(table: Table) -> list[list[int]]:
    payers = [column.texts for column in table.all("customer", "bus")]
    if not any(len(set(texts)) > 1 for texts in payers) and not (payers and len(table.rows) == 1):
        return [[row] for row in range(len(table.rows))]
    marks = [column.texts for column in table.all(*WHEN) if column.role != "index"]
    groups: dict[tuple[str, ...], list[int]] = {}
    for row in range(len(table.rows)):
        groups.setdefault(tuple(texts[row] for texts in marks), []).append(row)
    who = list(zip(*payers, strict=True))
    first, *others = ([who[row] for row in rows] for rows in groups.values())
    if len(groups) < len(table.rows):
        for rows, names in zip(groups.values(), (first, *others), strict=True):
            is_repeated = "customer" in table and len(set(names)) < len(names)
            if is_repeated or sorted(names) != sorted(first):
                raise table.grid.error(
                    "each period needs one row for each customer, and a column that says which "
                    f"period it is; to take each row as a period, give {_ignoring(table)}",
                    table.rows[rows[0]],
                )
        note(f"{table.grid.place}: added up {len(first):,} customers that draw at the same time")
    return list(groups.values())


def _ignoring(table: Table) -> str:
    return " ".join(column.fix("ignore") for column in table.all("customer", "bus"))


def _timely(column: Column) -> list[float]:
    """For each cell, the share of its words that speak of time."""
    cells = (words_of(re.sub(r"\d", "", text)) for text in column.texts)
    return [len(words & word_list("times")) / max(len(words), 1) for words in cells]
