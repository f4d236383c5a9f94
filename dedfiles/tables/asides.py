"""The rows of a table that are no entries: totals, titles and footnotes."""

import math
import re
from collections.abc import Collection
from itertools import accumulate

from dedfiles.cells.grid import is_number, text_of
from dedfiles.cells.numbers import shortened
from dedfiles.tables.contents import is_telling
from dedfiles.tables.labels.fields import lexicon
from dedfiles.tables.labels.headings import TOTALS, Heading
from dedfiles.tables.table import Table

_SUMMARY = re.compile(r"\b((sub-?)?totals?|sum|all|overall|system|fleet|average|mean)\b", re.I)
_HEAT = re.compile(r"heat input|(m?mbtu|gj|[mg]cal) ?(/|per) ?h", re.IGNORECASE)
_ROUNDING = 1e-3


def drop_totals(table: Table, summed: str) -> None:
    """Leave out rows such as "Total", unless their figure shows that they sum up nothing."""
    if summed not in table:
        return
    entries: list[float] = []
    kept = []
    for row, figure in zip(table.rows, table[summed].plain(), strict=True):
        labels = (c for c in table.grid.rows[row][:3] if isinstance(c, str) and not is_number(c))
        label = next(labels, "")
        is_last_total = row == table.rows[-1] and Heading.of(label).key in TOTALS
        is_sum = (
            (is_last_total or not table.choices.trusted)
            and _SUMMARY.search(label)
            and _sums_up(figure, entries, label)
        )
        if entries and (is_sum or (is_last_total and (not figure or "count" in table))):
            table.grid.notice("ignored the row of totals", row)
        else:
            entries.append(figure or 0.0)
            kept.append(row)
    table.rows[:] = kept
    for column in table.columns:
        vars(column).pop("filled", None)  # it was worked out for all the rows


def doubt_remarks(table: Table, names: Collection[str] = ()) -> None:
    """Refuse a title or a footnote that gives data, or says that one of `names` is out."""
    is_heat_unpriced = table.kind == "units" and not table.all("fuel_price", "fuel", "heat_rate")
    for row, text in remarks_of(table).items():
        is_of_unit = is_telling(text) and (text[0] in "*†" or any(name in text for name in names))
        is_data = re.search(lexicon()["stating"], text, re.IGNORECASE)
        if is_of_unit or is_data or (is_heat_unpriced and _HEAT.search(text)):
            table.refuse_rows([row], f"the remark {shortened(text)!r} may bear on the dispatch")


def remarks_of(table: Table) -> dict[int, str]:
    cells = {row: filter(None, map(text_of, table.grid.rows[row])) for row in table.remarks}
    return {row: " ".join(texts)[:300] for row, texts in cells.items()}


def _sums_up(figure: float | None, entries: list[float], label: str) -> bool:
    """Whether the figure is the sum of the last few entries, or the mean of all."""
    sums = list(accumulate(reversed(entries)))
    if re.search("average|mean", label, re.IGNORECASE):
        sums = [sum(entries) / len(entries)] if entries else []
    elif Heading.of(label).key not in (*TOTALS, "subtotal"):
        del sums[:1]  # twins may be called "Total Gas 1" and "Total Gas 2"
    return any(math.isclose(figure or 0.0, each, rel_tol=_ROUNDING) for each in sums)
