"""Cost curves from numbered columns: points, or blocks with their prices."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

from dedfiles.faults import report
from dedfiles.tables.column import NAN, Bases, Column, Values
from dedfiles.tables.table import Table
from dedmodel.errors import InputError

_POINTS = ("output_#", "cost_#", "step_cost_#", "average_cost_#")


def read_curves(
    table: Table, prices: Bases, p_min: Values, p_max: Values, rows: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    """A row's c0 is the cost at no output, and moves into its curve."""
    columns = sorted(table.all(*_POINTS), key=lambda column: column.number)
    outputs = [column for column in columns if column.role.startswith("output")]
    costs = [column for column in columns if not column.role.startswith("output")]
    for column in costs if not outputs else outputs if not costs else ():
        column.refuse("a cost curve needs numbered columns of both output and cost")
    for column in costs:
        if column.role.startswith("cost") and not column.measure:
            number = column.number
            column.refuse(
                "is this per hour or per MWh?", f"cost_{number} ($/h)", f"step_cost_{number}"
            )
    if not (outputs and costs) or any(column.refused for column in columns):
        return []
    xs = {c.number: c.numbers({"share": p_max}) for c in outputs}
    ys = [(c, c.numbers(prices)) for c in costs]
    curves: list[dict[str, Any]] = []
    for row, fields in enumerate(rows):
        points = {number: x for number, values in xs.items() if (x := values[row]) is not None}
        given = {c.number: (c, y) for c, values in ys if (y := values[row]) is not None}
        try:
            curves.append(
                _curve(points, given, p_min[row] or 0.0, p_max[row] or 0.0, fields, outputs)
            )
        except InputError as error:
            report(table.grid.error(str(error), table.rows[row]))
            curves.append({"c1": NAN} if "c1" not in fields else {})
    return curves


def _curve(
    points: dict[int, float],
    costs: dict[int, tuple[Column, float]],
    p_min: float,
    p_max: float,
    fields: dict[str, Any],
    columns: Sequence[Column],
) -> dict[str, Any]:
    values = [p_min, p_max, *points.values(), *(cost for _, cost in costs.values())]
    if any(map(math.isnan, values)):
        raise InputError("the cost curve cannot be read")
    if not any(cost for _, cost in costs.values()):
        return {} if fields or not costs else {"c1": 0.0}
    points = {number: x for number, x in points.items() if x or number == min(points)}
    outputs = _outputs(list(points.values()), p_max, any(column.measure for column in columns))
    curve = [(0.0, fields.get("c0", 0.0))]
    for number, x in zip(points, outputs, strict=True):
        before, cost = curve[-1]
        if number not in costs:
            raise InputError(f"point {number} of the cost curve has no cost")
        column, y = costs[number]
        if column.role.startswith("step"):
            curve += [(x, cost + y * (x - before))] * (x != before)
        else:
            point = (x, curve[0][1] + (y * x if column.role.startswith("average") else y))
            curve.append(point)
    if not costs[min(points)][0].role.startswith("step"):
        del curve[0]
    fields.pop("c0", None)
    if curve and math.isclose(curve[0][0], p_min, rel_tol=1e-4):  # shares are printed rounded
        curve[0] = (p_min, curve[0][1])
    return {"cost_curve": curve}


def _outputs(values: list[float], p_max: float, has_measure: bool) -> list[float]:
    """As points or as the sizes of blocks, in MW or as shares: whichever way ends on p_max."""
    for scale in (1.0,) if has_measure else (1.0, p_max, p_max / 100):
        for outputs in (values, list(accumulate(values))):
            scaled = [scale * output for output in outputs]
            rises = all(a < b for a, b in pairwise(scaled))
            if scaled and rises and math.isclose(scaled[-1], p_max, rel_tol=1e-4):
                return [*scaled[:-1], p_max]
    raise InputError(f"the outputs of the cost curve must end on, or add up to, p_max ({p_max:g})")
