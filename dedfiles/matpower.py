"""MATPOWER cases, read as one bus: the generators, their costs and the summed load."""

import math
import warnings
from pathlib import Path
from typing import Any

from dedfiles.matlab import Matrix, read_matrices
from dedfiles.text import read_text
from dedmodel.data import limits
from dedmodel.data.unit import Unit
from dedmodel.errors import InputError, InputWarning, located

# Columns, named and counted from 1 as in MATPOWER's case format.
BUS_I, BUS_TYPE, PD = 1, 2, 3
GEN_BUS, GEN_STATUS, PMAX, PMIN, RAMP_AGC, RAMP_10, RAMP_30 = 1, 8, 9, 10, 17, 18, 19
MODEL, NCOST, COST = 1, 4, 5
ISOLATED = 4
PIECEWISE_LINEAR, POLYNOMIAL = 1, 2

_RAMP_MINUTES = {RAMP_AGC: 1, RAMP_30: 30, RAMP_10: 10}  # the first that is given counts
_NO_NETWORK = "The network is ignored: no line limits, losses or voltages."


def matpower_fields(path: Path) -> dict[str, Any]:
    """The fields of a `Problem`. The generator in row 3 of ``mpc.gen`` is named G3."""
    with located(path):
        bus, gen, gencost = _matrices(read_text(path))
        live = [bus.number(row, BUS_TYPE) != ISOLATED for row in range(len(bus.rows))]
        isolated = {bus.number(row, BUS_I) for row, is_live in enumerate(live) if not is_live}
        running = [
            row
            for row in range(len(gen.rows))
            if gen.number(row, GEN_STATUS) > 0 and gen.number(row, GEN_BUS) not in isolated
        ]
        if not running:
            raise InputError("no generator is in service")
        limits.require_at_most(len(running), limits.UNITS, "units")
        units = [_unit(gen, gencost, row) for row in running]
        loads = [bus.number(row, PD) for row, is_live in enumerate(live) if is_live]
        if not all(abs(load) <= limits.MAGNITUDE for load in loads):
            raise InputError(f"{bus.name}, column {PD}: a load is infinite or too large")
    notes = _NO_NETWORK
    if stopped := len(gen.rows) - len(running):
        notes += f" Out of service and left out: {stopped} of {len(gen.rows)} generators."
    warnings.warn(f"{path}: {notes}", InputWarning, stacklevel=2)
    return {
        "name": path.stem,
        "source": f"MATPOWER case {path.name}",
        "notes": notes,
        "demand": math.fsum(loads),
        "units": units,
    }


def _matrices(text: str) -> tuple[Matrix, Matrix, Matrix]:
    names = "bus", "gen", "gencost"
    matrices = read_matrices(text, names)
    for name in names:
        if name not in matrices:
            lack = "has no costs" if name == "gencost" else "is not a MATPOWER case"
            raise InputError(f"{lack}: there is no matrix mpc.{name}")
    bus, gen, gencost = (matrices[name] for name in names)
    for matrix in bus, gen:
        for number, row in enumerate(matrix.rows, 1):
            if len(row) != len(matrix.rows[0]):
                raise InputError(
                    f"{matrix.name}, row {number}: has {len(row)} columns, "
                    f"but row 1 has {len(matrix.rows[0])}"
                )
    # A second block of rows prices reactive power.
    if len(gencost.rows) not in (len(gen.rows), 2 * len(gen.rows)):
        raise InputError(
            f"{gencost.name} has {len(gencost.rows)} rows for {len(gen.rows)} generators"
        )
    return bus, gen, gencost


def _unit(gen: Matrix, gencost: Matrix, row: int) -> Unit:
    p_min, p_max = gen.number(row, PMIN), gen.number(row, PMAX)
    ramp, cost = _ramp(gen, row), _cost(gencost, row, p_min, p_max)
    name = f"G{row + 1}"
    with located(f"{gen.name}, row {row + 1}: unit {name!r}"):
        return Unit(name=name, p_min=p_min, p_max=p_max, ramp_up=ramp, ramp_down=ramp, **cost)


def _ramp(gen: Matrix, row: int) -> float | None:
    """MW per hour. MATPOWER writes 0 where it has no figure."""
    for column, minutes in _RAMP_MINUTES.items():
        if column <= len(gen.rows[row]) and (rate := gen.number(row, column)):
            return None if rate == math.inf else rate * (60 / minutes)
    return None


def _cost(gencost: Matrix, row: int, p_min: float, p_max: float) -> dict[str, Any]:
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
