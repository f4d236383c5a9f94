"""The refusal for a field that no column gives, with the columns that could."""

from collections.abc import Collection, Sequence

from dedfiles.cells.grid import text_of
from dedfiles.faults import report
from dedfiles.tables.advice import advice_for, fits
from dedfiles.tables.choices import IGNORE, option, scoped
from dedfiles.tables.column import Column
from dedfiles.tables.labels.fields import fields_of, word_list, words_of
from dedfiles.tables.spare import bears

_USUAL_ORDER = ("p_min", "p_max", "c0", "c1", "c2")
_FIELDS_SHOWN = 24


def report_missing(field: str, columns: Sequence[Column], absent: Collection[str]) -> None:
    listed = ", ".join(column.label for column in columns[:20] if column.heading.text)
    message = f"there is no column {field!r} among {listed or 'its columns'}"
    able = _candidates(field, columns, absent)
    if not able:
        report(columns[0].grid.error(message))
    elif field == "demand" and len(able) > 1:
        add, drop = (option(scoped(able[0].table, "*"), target) for target in (field, IGNORE))
        fixes = (
            f"To add up the unknown ones, give {add}; to use one, give {able[0].fix(field)} {drop}"
        )
        report(able[0].grid.error(f"{message}. {fixes}"))
        for column in able:
            column.release(refused=True)
    else:
        best = max(able, key=Column.size) if field == "p_max" else able[0]
        best.refuse(f"{message}; did you mean {field!r}?", field)


def _candidates(field: str, columns: Sequence[Column], absent: Collection[str]) -> list[Column]:
    """The spare columns that could give the field: those whose headings hint at it, if any do."""
    able = [column for column in columns if column.is_spare and fits(column, field)]
    hinted = [column for column in able if field in advice_for(column, absent)[1][:1]]
    if fields_of(columns[0].table)[field].kind != "text":
        able = [column for column in able if bears(column.heading) is not False]
    other = word_list("no_demand") if field == "demand" else frozenset()
    return hinted or [column for column in able if not words_of(column.heading.name) & other]


def report_headless(columns: Sequence[Column], wanted: Collection[str]) -> None:
    grid, kind = columns[0].grid, columns[0].table
    shown = ", ".join(text_of(cell)[:30] for cell in grid.rows[0][:12])
    if kind == "units":
        columns = [column for column in columns if column.holds("number")]
        wanted = _USUAL_ORDER if len(columns) > 4 else ("p_min", "p_max", "c1")[-len(columns) :]
    fixes = " ".join(column.fix(field) for column, field in zip(columns, wanted, strict=False))
    message = (
        f"found no header: this row holds {shown}. Say what each column is"
        f"{f', in the manner of {fixes}' * bool(fixes)}. "
        f"The fields are {', '.join(list(fields_of(kind))[:_FIELDS_SHOWN])}"
    )
    report(grid.error(message, 0))
