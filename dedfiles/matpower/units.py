"""The generators of a MATPOWER case, and their costs."""

import math
from typing import Any

from dedfiles.matpower.matlab import Matrix
from dedmodel.data.unit import Unit
from dedmodel.errors import InputError, located

# Columns, named and counted from 1 as in MATPOWER's case format.
PMAX, PMIN, RAMP_AGC, RAMP_10, RAMP_30 = 9, 10, 17, 18, 19
MODEL, NCOST, COST = 1, 4, 5
PIECEWISE_LINEAR, POLYNOMIAL = 1, 2

_RAMP_MINUTES = {RAMP_AGC: 1, RAMP_30: 30, RAMP_10: 10}  # the first that is given counts


def unit_in(gen: Matrix, gencost: Matrix, row: int) -> Unit:
    """The generator in row 3 of ``mpc.gen`` is named G3."""
    p_min, p_max = gen.number(row, PMIN), gen.number(row, PMAX)
    ramp, cost = _ramp(gen, row), cost_in(gencost, row, p_min, p_max)
    name = f"G{row + 1}"
    with located(f"{gen.name}, row {row + 1}: unit {name!r}"):
        return Unit(name=name, p_min=p_min, p_max=p_max, ramp_up=ramp, ramp_down=ramp, **cost)


def _ramp(gen: Matrix, row: int) -> float | None:
    """MW per hour. MATPOWER writes 0 where it has no figure."""
    for column, minutes in _RAMP_MINUTES.items():
        if column <= len(gen.rows[row]) and (rate := gen.number(row, column)):
            return None if rate == math.inf else rate * (60 / minutes)
    return None


def cost_in(gencost: Matrix, row: int, p_min: float, p_max: float) -> dict[str, Any]:
    """A row of costs, as fields of a `Unit`."""
    place = f"{gencost.name}, row {row + 1}"
    model, count = gencost.number(row, MODEL), gencost.number(row, NCOST)
    if model not in (PIECEWISE_LINEAR, POLYNOMIAL):
        raise InputError(f"{place}: MODEL must be 1 or 2 (got {model:g})")
    size = count if model == POLYNOMIAL else 2 * count
    if not (count.is_integer() and 0 <= size <= len(gencost.rows[row]) - NCOST):
        raise InputError(f"{place}: NCOST is {count:g}, which does not fit the row")
    values = [gencost.number(row, COST + k) for k in range(int(size))]
    if model == PIECEWISE_LINEAR:
        points = list(dict.fromkeys(zip(values[::2], values[1::2], strict=True)))
        return {"cost_curve": _extended(points, p_min, p_max)}
    while values and values[0] == 0:
        del values[0]
    if len(values) > 3:
        raise InputError(f"{place}: the cost has degree {len(values) - 1}; at most 2 is supported")
    return dict(zip(("c0", "c1", "c2"), reversed(values), strict=False))


def _extended(
    points: list[tuple[float, float]], p_min: float, p_max: float
) -> list[tuple[float, float]]:
    """The curve with its end segments continued to the limits, as MATPOWER prices it."""

    def along(end: tuple[float, float], inner: tuple[float, float], output: float) -> Any:
        return output, end[1] + (output - end[0]) * (end[1] - inner[1]) / (end[0] - inner[0])

    if len(points) < 2 or points[0][0] >= points[1][0] or points[-2][0] >= points[-1][0]:
        return points  # validation says what is wrong with them
    first = along(points[0], points[1], p_min) if p_min < points[0][0] else points[0]
    last = along(points[-1], points[-2], p_max) if p_max > points[-1][0] else points[-1]
    return [first, *points[1:-1], last]
