"""Finding a table's header in a grid: below titles, over two rows, or down the first column."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from dedfiles.cells.grid import TITLE_ROWS, Cell, Grid, is_number, text_of
from dedfiles.tables.labels.headings import Heading
from dedfiles.tables.labels.measures import parse

Merit = Callable[[Sequence[Heading]], float]  # how well a line of headings names a table's fields

_CELLS_SCORED = 200
_REMARK = re.compile(r"[#*]\s|\*|(notes?|sources?|generated|exported)\b|\D\S*( +\S+){3}", re.I)
_MEASURE = re.compile(r"[(\[].*[)\]]|-|[^\d/]+/\S+")


class Header(NamedTuple):
    grid: Grid  # turned, if the header ran down a column
    headings: list[Heading]
    top: int  # its last row, or -1 if there is none
    merit: float = 0


def find_header(grid: Grid, merit: Merit) -> Header:
    """The line with the most merit. Among equals, one with numbers next to it is no title."""
    corner = [row[:_CELLS_SCORED] for row in grid.rows[:_CELLS_SCORED]]
    best, place = (0.0, False), (False, 0, False)
    views: list[Sequence[Sequence[Cell]]] = [corner, list(zip(*corner, strict=True))]
    for turned, lines in enumerate(views):
        for top, paired in _places(lines, grid.headed and not turned):
            if worth := merit(_headings(lines, top, paired)):
                score = worth, any(map(is_number, lines[top + 1])) if lines[top + 1 :] else False
                if score > best:
                    best, place = score, (bool(turned), top, paired)
    view = grid.turned() if place[0] else grid
    return Header(view, _headings(view.rows, *place[1:]) if view.rows else [], place[1], best[0])


def rows_below(
    header: Header, has_remarks: bool, left_out: set[int]
) -> tuple[list[Heading], list[int], list[int]]:
    """The headings with any row of measures folded in, the rows of data, and those of remarks."""
    grid, headings, top, _ = header
    line = grid.rows[top] if top >= 0 and grid.rows else None
    rows = [k for k in range(top + 1, len(grid.rows)) if grid.rows[k] != line and k not in left_out]
    if rows and line and not all(h.measure or not h.name for h in headings[1:] or headings):
        cells = [
            None if c == above else c for c, above in zip(grid.rows[rows[0]], line, strict=True)
        ]
        if _holds_measures(cells) and (len(rows) == 1 < len(line) or _has_numbers(grid, rows[1:5])):
            del rows[0]
            measures = (text_of(cell).strip("()[]-") for cell in cells)
            headings = [
                Heading.of(f"{heading.text} ({measure})") if measure else heading
                for heading, measure in zip(headings, measures, strict=True)
            ]
    remarks = {k for k in rows if has_remarks and _is_remark(grid, k)}
    titles = set(range(top)) - left_out
    return headings, [k for k in rows if k not in remarks], sorted(titles | remarks)


def _places(lines: Sequence[Sequence[Cell]], headed: bool) -> Iterator[tuple[int, bool]]:
    """Each line that may be the header, and whether the line above belongs to it."""
    for top, line in enumerate(lines[: 1 if headed else TITLE_ROWS]):
        upper = lines[top - 1] if top else ()
        if len(set(upper) - {None}) > 1 and not any(map(is_number, (*upper, *line))):
            is_gapped = None in upper or any(a == b for a, b in zip(upper, line, strict=True))
            if is_gapped and not _holds_measures(line):
                yield top, True
        yield top, False


def _headings(lines: Sequence[Sequence[Cell]], top: int, paired: bool) -> list[Heading]:
    if not paired:
        return [Heading.of(cell) for cell in lines[top]]
    headings, over = [], ""
    for upper, lower in zip(lines[top - 1], lines[top], strict=True):
        above, below = text_of(upper), text_of(lower)
        spans = bool(below) and above != below  # "Ramp" stands over both "up" and "down"
        headings.append(Heading.of(f"{above or over} {below}".strip() if spans else above))
        over = (above or over) if spans else ""
    return headings


def _has_numbers(grid: Grid, rows: list[int]) -> bool:
    return any(is_number(cell) for row in rows for cell in grid.rows[row])


def _holds_measures(cells: Sequence[Cell]) -> bool:
    texts = [text_of(cell) for cell in cells if cell is not None]
    short = [text for text in texts if len(text) < 30 and text.casefold() != "min"]
    measures = [text for text in short if _MEASURE.fullmatch(text) or _is_measure(text)]
    return len(measures) > len(texts) / 2 and not any(map(is_number, cells))


def _is_measure(text: str) -> bool:
    """A letter alone is more likely a name, and "40 MW" is a value."""
    return not text[0].isdigit() and bool(parse(text)) and (text[1:] != "" or text in "h%$€£")


def _is_remark(grid: Grid, row: int) -> bool:
    """A comment, a footnote or a Markdown rule. A row with a name alone is not one."""
    cells = grid.rows[row]
    if not isinstance(first := cells[0], str) or first[0].isdigit():
        return False
    if first[0] in ":-`" and all(re.fullmatch(r":?-{3,}:?|```|", text_of(c)) for c in cells):
        return True
    if not _REMARK.match(first) or any(map(is_number, cells[1:])):
        return False
    if any(cell is not None for cell in cells[1:]) and not first.startswith("#"):
        return False
    grid.notice(f"ignored the remark {first[:40]!r}", row)
    return True
