"""Columns whose values may be shares of a capacity, though the heading says otherwise."""

from collections.abc import Sequence

from dedfiles.cells.grid import Cell, is_number
from dedfiles.tables.choices import Choices
from dedfiles.tables.column import Column
from dedfiles.tables.labels.measures import parse

_LARGE_UNIT = 10.0  # MW; for units above this, a limit of at most 1 MW is hardly meant


def doubt_shares(column: Column, capacities: Sequence[float | None], choices: Choices) -> bool:
    """Refuse 0.4 as MW beside a capacity of 300 MW, and as a percentage. True if refused."""
    assert column.field
    measure, own = parse(column.measure), column.field.own_measure
    is_percent = bool(measure and measure.kind == "share" and measure.size * measure.scale < 0.5)
    if column.chosen or choices.trusted or (measure and not is_percent):
        return False
    pairs = [
        (value, capacity or 0.0)
        for cell, capacity in zip(column.cells, capacities, strict=True)
        if is_number(cell) and (value := _magnitude(column, cell))
    ]
    if not pairs:
        return False
    values, sizes = zip(*pairs, strict=True)
    per = "/h" if own == "MW/h" else ""
    is_named = column.heading.text == column.role != "available"
    if max(values) <= 1 and (is_percent or min(sizes) >= _LARGE_UNIT):
        if min(values) < 1 or (column.role == "available" and not is_percent):
            stated = column.measure or own
            reason = f"its values are at most 1: are they {stated}, or shares of the capacity?"
            # A forecast has no capacity to be a share of, so the measure must give one.
            share = "100 MW" if column.role == "forecast" else f"pu{per}"
            column.refuse(reason, f"{column.role} ({share})", f"{column.role} ({stated})")
        elif not (is_named or is_percent or column.named):
            reason = f"{column.label} holds only 0 and 1, which look like flags and not like {own}"
            column.refuse(reason, f"{column.role} ({own})")
    elif not measure and column.heading.key == "availability" and max(values) <= 100:
        column.refuse("is this MW, or a percentage?", "available (%)", "available (MW)")
    return column.refused


def read_percentages(column: Column) -> None:
    """An efficiency of 38 is a percentage, and one of 0.38 is not, whatever the heading says."""
    values = [_magnitude(column, cell) for cell in column.filled if is_number(cell)]
    if values and not (column.chosen and column.measure):
        column.measure = "%" if min(filter(None, values), default=0) > 1.5 else column.measure
        column.measure = "pu" if max(values) <= 1 and column.measure else column.measure


def _magnitude(column: Column, cell: Cell) -> float:
    try:
        return abs(column.grid.value(cell))
    except ValueError:
        return 0.0  # reading the column will report it
