"""From a grid to a table: the header is found, and each column is given a field if it has one."""

import re
from collections import Counter
from collections.abc import Collection

from dedfiles.cells.grid import Grid, is_number, text_of
from dedfiles.tables.choices import Choices
from dedfiles.tables.column import Column
from dedfiles.tables.folding import unfolded
from dedfiles.tables.header import Header, find_header, rows_below
from dedfiles.tables.labels.fields import fields_of, meanings
from dedfiles.tables.labels.headings import Heading, squashed
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.recognition import fields_in, merit_of, recognise, settle_rivals
from dedfiles.tables.table import Table
from dedmodel.errors import note

_NAMES_ALONE = ("buses", "contingencies")  # in these, a row without numbers is no remark


def read_table(
    grid: Grid,
    kind: str,
    choices: Choices,
    names: UnitNames | None = None,
    unless: Collection[str] = (),
) -> Table:
    """Columns may be headed by `names`, unless the header has all the fields in `unless`."""
    given = fields_in(grid, kind, choices) if names else set()
    if names and set(unless) <= given:
        names = None
    elif names and _names_run_down(grid, kind, names):
        view = grid.turned()
        return _under(Header(view, [*map(Heading.of, view.rows[0])], 0), kind, choices, names)
    header = find_header(grid, lambda line: merit_of(line, kind, choices, names))
    if not header.merit and not grid.headed and any(map(is_number, next(iter(grid.rows), ()))):
        return bare_table(grid, kind, choices)
    return _under(unfolded(header, kind), kind, choices, names)


def bare_table(grid: Grid, kind: str, choices: Choices) -> Table:
    """A table with no header, whose columns can only be chosen by position."""
    return _under(Header(grid, [Heading.of("")] * len(grid.rows[0]), -1), kind, choices)


def _under(header: Header, kind: str, choices: Choices, names: UnitNames | None = None) -> Table:
    left_out = choices.left_out(kind, header.grid.row_numbers)
    has_remarks = not (header.grid.headed or (choices.trusted and kind in _NAMES_ALONE))
    headings, rows, remarks = rows_below(header, has_remarks, left_out)
    if left_out:
        note(f"{header.grid.place}: left out {len(left_out):,} of its rows, as asked")
    uses = Counter(squashed(heading.text) for heading in headings)
    own = {field.heading for field in fields_of(kind).values()}
    table = Table(kind, header.grid, [], rows, choices, header.merit, remarks)
    for index, heading in enumerate(headings):
        column = Column(header.grid, kind, index, heading, rows)
        column.by_position = not heading.text or uses[squashed(heading.text)] > 1
        table.columns.append(column)
        if choice := choices.of(kind, heading, header.grid.column_numbers[index]):
            table.apply(column, choice)
        elif re.match(r"#\S", heading.text) and not (names and names.every(heading.text)):
            column.set_aside = True
        elif heading.text in own or not (names and names.every(heading.text)):
            recognise(column)
    settle_rivals(table.columns)
    return table


def _names_run_down(grid: Grid, kind: str, names: UnitNames) -> bool:
    """Whether the corner says so."""
    found = meanings(kind, Heading.of(corner := grid.rows[0][0]))
    return (
        bool(found) and found[0].field.name in ("unit", "bus") and not names.every(text_of(corner))
    )
