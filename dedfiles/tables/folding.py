"""Tables that were folded to fit a page: blocks side by side, or a row for each day."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from dedfiles.cells.grid import TITLE_ROWS, Cell, Grid, is_number, text_of
from dedfiles.tables.header import Header
from dedfiles.tables.labels.fields import meanings, word_list
from dedfiles.tables.labels.headings import Heading

PERIODS_A_DAY = (24, 48, 96, 288)

_PART_OF_DAY = re.compile(r"(?:h|he|hr|hh|hour|p|sp|t)?[ _]?(\d{1,3})(?::(\d\d)(?::00)?)?", re.I)


def unfolded(header: Header, kind: str) -> Header:
    """Blocks under the same headings, as in "Hour, Load, Hour, Load", one below the other."""
    grid, headings, top, _ = header
    width = next((k for k, heading in enumerate(headings) if k and heading == headings[0]), 0)
    if width < 2 or headings != headings[:width] * (len(headings) // width):
        return header
    found = meanings(kind, headings[0])
    blocks = [
        (row, cells)
        for start in range(0, len(headings), width)
        for row in range(top + 1, len(grid.rows))
        if any(map(is_number, cells := grid.rows[row][start : start + width]))
    ]
    is_named = len({cells[0] for _, cells in blocks}) == len(blocks)
    texts = [k for k in range(top + 1, len(grid.rows)) if not any(map(is_number, grid.rows[k]))]
    if not (found and found[0].field.kind == "text" and is_named):
        return header
    across = sorted(blocks, key=lambda block: block[0])
    labels = [grid.value(cells[0]) for _, cells in across if is_number(cells[0])]
    if len(labels) == len(blocks) and all(a < b for a, b in pairwise(labels)):
        blocks = across
    lines = [(row, grid.rows[row][:width]) for row in (*range(top + 1), *texts)] + blocks
    stacked = replace(
        grid,
        rows=[cells for _, cells in lines],
        row_numbers=[grid.row_numbers[row] for row, _ in lines],
        column_numbers=grid.column_numbers[:width],
    )
    return header._replace(grid=stacked, headings=headings[:width])


def day_by_day(grid: Grid) -> Grid:
    """From a row for each day and a column for each of its periods, to a row for each period."""
    counts = [_periods_across(line) for line in grid.rows[:TITLE_ROWS]]
    if not (count := max(counts, default=0)):
        return grid
    top = counts.index(count)
    clocks = [f"{k // 60:02}:{k % 60:02}" for k in range(0, 1440, 1440 // count)]
    lines = [(row, (*grid.rows[row][:2], None)) for row in range(top)]
    lines.append((top, (grid.rows[top][0], "time", "Load")))
    for row in range(top + 1, len(grid.rows)):
        day, *values = grid.rows[row]
        lines += [(row, (day, clock, mw)) for clock, mw in zip(clocks, values, strict=False)]
    return replace(
        grid,
        rows=[cells for _, cells in lines],
        row_numbers=[grid.row_numbers[row] for row, _ in lines],
        column_numbers=grid.column_numbers[:3],
    )


def _periods_across(line: Sequence[Cell]) -> int:
    """How many periods the headings after "Date" divide a day into; 0 for any other line."""
    corner, *cells = line
    if [meaning.field.name for meaning in meanings("demand", Heading.of(corner))] != ["date"]:
        return 0
    parts = (cell for cell in cells if Heading.of(cell).key not in word_list("summaries"))
    found = [_PART_OF_DAY.fullmatch(text_of(cell)) for cell in parts]
    times = [60 * int(each[1]) + int(each[2] or 0) for each in found if each]
    steps = {(later - earlier) % 1440 for earlier, later in pairwise(times)}
    is_day = len(times) == len(found) and len(times) in PERIODS_A_DAY and len(steps) == 1
    return len(times) if is_day and _PART_OF_DAY.fullmatch(text_of(cells[0])) else 0
