"""The loss table: the matrix B, then the optional rows B0, B00 and base_mva."""

from typing import Any

from dedfiles.cells.grid import Cell, Grid, is_number, text_of
from dedfiles.tables.labels.headings import Heading
from dedfiles.tables.labels.names import Certainty, UnitNames
from dedmodel.data.loss import Loss
from dedmodel.errors import located

_TERMS = {
    **dict.fromkeys(("b0", "bo", "b0i"), "B0"),
    **dict.fromkeys(("b00", "boo"), "B00"),
    **dict.fromkeys(("base", "basemva", "mvabase"), "base_mva"),
}


def read_loss(grid: Grid, names: UnitNames) -> Loss | None:
    """None if the table is a header alone, as in a template."""
    if len(grid.rows) == 1 and not is_number(grid.rows[0][0]) and not _term_of(grid.rows[0][0]):
        return None
    top, columns, is_labelled = _layout(grid, names)
    # The labels stand in the first column that is not a unit's; in a bare matrix, in the first.
    beside = next((k for k in range(len(grid.column_numbers)) if k not in columns), 0)
    beside = 0 if _term_of(grid.rows[-1][0]) else beside
    fields: dict[str, Any] = {}
    matrix: dict[int, Cell] = {}
    for row, cells in enumerate(grid.rows):
        label = None if beside in columns and is_number(cells[beside]) else cells[beside]
        term = _term_of(label)
        others = [k for k in range(len(cells)) if k != beside and cells[k] is not None]
        if (row < top and not term) or (label is not None and not set(others) & {*columns, 1}):
            continue  # a title, a caption, or a term left empty
        if term is None or (text_of(label) in names and len(matrix) < len(names)):
            matrix[row] = label
        elif term in fields:
            raise grid.error(f"{term} is given twice", row)
        elif term == "B0":
            fields[term] = [grid.number(row, k) for k in (others if beside in columns else columns)]
        else:
            fields[term] = _single_number(grid, row, others)
    if matrix:
        # Where only the rows or only the columns have labels, the others come in the same order.
        rows = list(matrix)
        places = _row_places(grid, matrix, names) or _ranks(columns)
        in_order = [rows[place] for place in places]
        if not is_labelled:
            columns = [columns[place] for place in places]
            if len(fields.get("B0", ())) == len(places):
                fields["B0"] = [fields["B0"][place] for place in places]
        fields["B"] = [[grid.number(row, column) for column in columns] for row in in_order]
    if not fields:
        raise grid.error("found no loss coefficients")
    with located(grid.place):
        return Loss(**fields)


def _layout(grid: Grid, names: UnitNames) -> tuple[int, list[int], bool]:
    """The first row of data, each unit's column, and whether a header says so."""
    count = len(names)
    for row, cells in enumerate(grid.rows):
        with located(grid.where(row)):
            match = names.match(cells)
        if match and (match.certainty > Certainty.BARE_NUMBERS or len(grid.rows) > count):
            return row + 1, match.positions, True
        is_scalar = _term_of(cells[0]) in ("B00", "base_mva")
        if not is_scalar and (is_number(cells[-1]) or sum(map(is_number, cells)) > 1):
            if row and 0 < len(names.missing(grid.rows[row - 1])) < count:
                absent = names.missing(grid.rows[row - 1])[0]
                raise grid.error(f"there is no column for unit {absent!r}", row - 1)
            first = 0 if is_number(cells[0]) else 1
            if sum(cell is not None for cell in cells[first:]) != count:
                raise grid.error(f"B needs one column for each of the {count} units", row)
            return row, list(range(first, first + count)), False
    raise grid.error("found no loss coefficients")


def _ranks(columns: list[int]) -> list[int]:
    rank_of = {column: rank for rank, column in enumerate(sorted(columns))}
    return [rank_of[column] for column in columns]


def _term_of(label: Cell) -> str | None:
    return _TERMS.get(Heading.of(label).key)


def _single_number(grid: Grid, row: int, columns: list[int]) -> float:
    numbers = [column for column in columns if is_number(grid.rows[row][column])]
    if len(numbers) > 1:
        raise grid.error("this row takes a single number", row, numbers[1])
    return grid.number(row, (numbers or columns)[0])


def _row_places(grid: Grid, matrix: dict[int, Cell], names: UnitNames) -> list[int]:
    """Each unit's place among the rows; none if they have no labels."""
    rows, labels = list(matrix), list(matrix.values())
    if len(rows) != len(names):
        raise grid.error(
            f"B has {len(rows)} rows, but needs one for each of the {len(names)} units; "
            "any other row must begin with B0, B00 or base_mva"
        )
    if {Heading.of(label).key for label in labels} <= {"", "b"}:
        return []
    with located(grid.place):
        match = names.match(labels)
    if match is None:
        raise grid.error(f"B has no row for unit {names.missing(labels)[0]!r}")
    return match.positions
