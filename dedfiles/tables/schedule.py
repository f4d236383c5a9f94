"""A schedule as it is pasted from a paper: either way round, with extra rows and columns."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dedfiles.cells.grid import TITLE_ROWS, Cell, Grid, is_number, text_of
from dedfiles.cells.times import is_timestamp
from dedfiles.faults import gathered
from dedfiles.tables.choices import Choices
from dedfiles.tables.column import Column
from dedfiles.tables.labels.fields import meanings
from dedfiles.tables.labels.headings import Heading
from dedfiles.tables.labels.names import Certainty, Match, UnitNames
from dedfiles.tables.periods.marks import WHEN, Marks
from dedfiles.tables.periods.matching import Periods
from dedfiles.tables.periods.series import read_series
from dedfiles.tables.recognition import fields_in
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError, located

_SUMMARY = re.compile(r"total|sum$|cost|loss|emission|^(p?min|p?max)(imum)?$|^(mean|average|avg)$")
_PERIOD = re.compile(r"(?:t|h|hr|hour|period|interval|time)?\s*(\d{1,6})(?:[.,]0*)?", re.IGNORECASE)


class _Layout(NamedTuple):
    grid: Grid  # turned so that each unit has a column
    top: int  # the header's row
    match: Match


def read_schedule(grid: Grid, problem: Problem) -> np.ndarray:
    """The outputs in MW, periods by the problem's columns."""
    if not any(is_number(cell) for row in grid.rows for cell in row):
        raise grid.error("holds no numbers")
    names = column_names(problem)
    if _is_long(grid, names):
        return _from_long(grid, problem, names)
    layouts = [found for view in (grid, grid.turned()) if (found := _layout(view, names))]
    if not layouts:
        return _bare_matrix(grid, problem, names)
    grid, top, (_, columns) = _likeliest(layouts, problem)
    header = [Heading.of(cell) for cell in grid.rows[top]]
    rows = _period_rows(grid, top, columns, problem)
    if len(rows) != problem.periods:
        raise grid.error(f"has {len(rows)} periods, but the case has {problem.periods}")
    spare = set(range(len(header))) - set(columns)
    whens = [k for k in sorted(spare) if k == 0 or _is_when(header[k].text)]
    dated = [k for k in whens if is_timestamp(text_of(grid.rows[rows[0]][k]))]
    is_told = len(dated) == 1 and len({grid.rows[row][dated[0]] for row in rows}) == len(rows)
    if whens:
        rows = _in_period_order(grid, rows, dated[0] if is_told else whens[0], top, problem)
    spare -= set(whens)
    if ignored := [repr(header[k].text) for k in sorted(spare) if header[k].text]:
        grid.notice(f"ignored {', '.join(ignored[:20])}: not units of the case")
    outputs = np.array([[grid.number(r, k, header[k].text) for k in columns] for r in rows])
    for unit, column in enumerate(columns):
        if header[column].measure and text_of(grid.rows[top][column]) not in names:
            with located(grid.where(top, column)):
                outputs[:, unit] *= Column.conversion(
                    header[column].measure, "MW", None, problem.period_hours
                ).factor
    return outputs


def column_names(problem: Problem) -> UnitNames:
    """Beside stores and the like, units still answer to P1, P2, ... as papers print them."""
    if len(problem.columns) == len(problem.units):
        return UnitNames(problem.columns)
    numbered = {f"P{number}": [name] for number, name in enumerate(problem.unit_names, 1)}
    return UnitNames(problem.columns, numbered)


def _layout(grid: Grid, names: UnitNames) -> _Layout | None:
    layouts = []
    for row, cells in enumerate(grid.rows[:-1][:TITLE_ROWS]):
        with located(grid.where(row)):
            match = names.match(cells)
        if match:
            layouts.append(_Layout(grid, row, match))
        elif sum(map(is_number, cells)) > max(1, len(cells) / 2):
            break  # the numbers have begun
    return max(layouts, key=lambda layout: layout.match.certainty, default=None)


def _likeliest(layouts: list[_Layout], problem: Problem) -> _Layout:
    """Where both ways round have a header, the surer one, or the one of the right length."""

    def merit(layout: _Layout) -> tuple[Certainty, bool, bool]:
        grid, top, (certainty, columns) = layout
        fits = len(_period_rows(grid, top, columns, problem)) == problem.periods
        # The corner heads the first column: "Hour" says that the units run across.
        return certainty, fits, _is_when(grid.rows[top][0], *["unit"] * grid.transposed)

    best = max(layouts, key=merit)
    square = problem.periods == len(problem.columns) > 1
    if square and merit(best) == (Certainty.BARE_NUMBERS, True, False):
        raise _ambiguous(best.grid)
    return best


def _period_rows(grid: Grid, top: int, columns: list[int], problem: Problem) -> list[int]:
    labels = set(problem.period_labels)
    rows = [
        row
        for row in range(top + 1, len(grid.rows))
        if grid.rows[row] != grid.rows[top]
        and any(is_number(grid.rows[row][column]) for column in columns)
    ]
    if len(rows) == 1 or min(columns) == 0:
        return rows
    return [
        row
        for row in rows
        if grid.rows[row][0] in labels or not _SUMMARY.search(Heading.of(grid.rows[row][0]).key)
    ]


def _in_period_order(
    grid: Grid, rows: list[int], column: int, top: int, problem: Problem
) -> list[int]:
    """Rows that a column dates, labels or numbers are put in the order of the case's periods."""
    labels = tuple(text_of(grid.rows[row][column]) for row in rows)
    found = [_PERIOD.fullmatch(label) for label in labels]
    numbers = tuple(float(number[1]) for number in found if number) if all(found) else ()
    if _is_when(grid.rows[top][column], "period"):
        for row, (before, number) in zip(rows[1:], pairwise(numbers), strict=False):
            if number == before:
                raise grid.error(f"period {number:g} appears twice", row)
    if any(map(is_number, labels)) and set(labels) != set(problem.period_labels):
        labels = ()
    times = labels if labels and all(map(is_timestamp, labels)) else ()
    with located(grid.place):
        return [rows[k] for k in _periods(problem).order(Marks(times, labels, numbers), len(rows))]


def _periods(problem: Problem) -> Periods:
    return Periods.labelled(problem.periods, problem.period_hours, problem.period_labels)


def _is_when(heading: Cell, *fields: str) -> bool:
    found = meanings("schedule", Heading.of(heading))
    return bool(found) and found[0].field.name in (fields or WHEN)


def _is_long(grid: Grid, names: UnitNames) -> bool:
    """Whether there is a row for each unit and period, and not a column for each unit."""
    fields = fields_in(grid, "schedule", Choices())
    return {"unit", "output"} < fields and not any(
        len(names.missing(cells)) < len(names) and not any(map(is_number, cells))
        for cells in grid.rows[:TITLE_ROWS]
    )


def _from_long(grid: Grid, problem: Problem, names: UnitNames) -> np.ndarray:
    with gathered():
        series = read_series(grid, "schedule", names, _periods(problem), Choices())
    for name in names:
        if name not in series:
            raise grid.error(f"has no outputs for unit {name}")
    return np.array([problem.series(series[name]) for name in names]).T


def _bare_matrix(grid: Grid, problem: Problem, names: UnitNames) -> np.ndarray:
    """Numbers with no names over them, perhaps beside a count of the periods."""
    periods, units = problem.periods, len(names)
    for view in (grid, grid.turned()):
        for row, cells in enumerate(view.rows[:TITLE_ROWS]):
            if not all(map(is_number, cells)):
                absent = names.missing(cells)
                if 0 < len(absent) < units:
                    raise view.error(f"has no outputs for unit {', '.join(absent[:10])}", row)
    rows = [k for k, cells in enumerate(grid.rows) if sum(c is not None for c in cells) > 1]
    rows = rows or [k for k, cells in enumerate(grid.rows) if is_number(cells[0])]
    width = len(grid.column_numbers)
    counted = [text_of(grid.rows[row][0]) for row in rows] == [str(k + 1) for k in range(periods)]
    columns = range(1 if counted and width == units + 1 else 0, width)
    shape = len(rows), len(columns)
    if shape not in ((periods, units), (units, periods)) or not is_number(grid.rows[rows[0]][-1]):
        raise grid.error(
            f"found no header with the case's {units} units, by name "
            f"({', '.join(names.names[:3])}{', ...' if units > 3 else ''}) or by number (P1, P2, "
            f"...), nor a bare table of {periods} periods by {units} units"
        )
    if periods == units > 1 and columns.start == 0:
        raise _ambiguous(grid)
    outputs = np.array([[grid.number(row, column) for column in columns] for row in rows])
    return outputs if shape == (periods, units) else outputs.T


def _ambiguous(grid: Grid) -> InputError:
    return grid.error(
        "there are as many periods as units, so the rows may be either; add the units' names"
    )
