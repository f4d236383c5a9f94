"""What a period costs at least, when each output is held to an interval: a box.

An LP on the costs' convex hulls gives prices, and the bound is worked out from those prices alone.
Within the box, the period costs at least the box's `cost` plus, for each output, a slope times its
distance from the LP's solution.
"""

import math
from typing import NamedTuple

import numpy as np

from dedmodel.bounds.boxes.polylines import Polylines, cost_at, hull_between
from dedmodel.bounds.boxes.simplex import Simplex, new_simplex, solve
from dedmodel.compiled import by_reference, kernel, subroutine
from dedmodel.tolerances import AUDIT

# One output of a box. The LP puts it `at`, where the rows pay `price` for it and the hull lies
# `error` too low, which a split at `cut` would mend. Each MW above or below costs `up` or `down`
# more; these are shared between the links to the period before [0] and the period after [1].
SPAN = np.dtype(
    [
        *[(name, float) for name in ("low", "high", "at")],
        *[(name, float, 2) for name in ("up", "down")],
        *[(name, float) for name in ("price", "error", "cut")],
    ]
)
_ROUNDS = 6  # of linearising the losses and the reserve afresh
_TO_MIDDLE = 0.25  # of the way from the LP's solution to its segment's, so no half is a sliver
_ROUNDING = 1e-14  # of the terms of a sum


@by_reference
class Period(NamedTuple):
    """The data of one period. Row 0 is the balance without its losses."""

    curves: np.ndarray  # per column, into the polylines
    price: np.ndarray
    matrix: np.ndarray
    limits: np.ndarray  # rows of (low, high)
    loss: np.ndarray  # the quadratic part; empty if there is none
    loss_curvature: tuple[float, float]
    reserve: float
    holding: np.ndarray  # columns by lines by (constant, slope): a column holds the least of them
    slope: float  # a typical price of one MW out of place
    tolerance: float  # an error in cost that is not worth mending


@by_reference
class Work(NamedTuple):
    lp: Simplex
    costs: np.ndarray  # at the hulls' vertices
    counts: np.ndarray  # of those vertices
    matrix: np.ndarray  # the linearised rows
    reference: np.ndarray  # the outputs at which the losses are linearised
    reduced: np.ndarray


def new_work(columns: int, rows: int, lines: Polylines) -> Work:
    vertices, rows = int(np.diff(lines.corner_starts).max()) + 2, rows + _ROUNDS
    return Work(
        new_simplex(columns, rows, vertices),
        np.zeros((columns, vertices)),
        np.zeros(columns, np.int64),
        np.zeros((rows, columns)),
        np.zeros(columns),
        np.zeros(vertices),
    )


@kernel
def price_boxes(
    period: Period, lines: Polylines, spans: np.ndarray, costs: np.ndarray, work: Work
) -> None:
    """Fill in each box from its `low` and `high`, given a guess in `at`. Slopes go to side 0."""
    for index in range(len(spans)):
        box = spans[index]
        costs[index] = math.inf
        if _lay_out_hulls(period, lines, box, work):
            rows, error = _find_prices(period, box, work)
            if rows:
                costs[index] = _dual_value(period, box, work, rows, work.lp.price, 1.0, 0.0)
                _mark_errors(period, lines, box, work, error)


@subroutine
def _find_prices(period: Period, box: np.ndarray, work: Work) -> tuple[int, float]:
    """Solve the LP. Returns its number of rows, or 0 if the box is proven empty, and what the
    LP's solution gains by missing the true losses and reserve."""
    lp, rows, error, slack = work.lp, len(period.matrix), 0.0, 0.0
    for attempt in range(_ROUNDS):
        for row in range(len(period.matrix)):
            _set_limits(lp, row, period.limits[row, 0] - slack, period.limits[row, 1] + slack)
            for column in range(len(box)):
                work.matrix[row, column] = period.matrix[row, column]
        _linearise_losses(period, box, work)
        feasible = solve(lp, work.matrix, rows)
        if not feasible and _dual_value(period, box, work, rows, lp.rate, 0.0, AUDIT) > 0:
            return 0, 0.0
        for column in range(len(box)):
            span = box[column]
            span.at = min(max(lp.level[column], span.low), span.high)
        shortfall = _cut_reserve(period, box, work, rows, slack)
        error = (shortfall + _loss_error(period, box, work.reference)) * period.slope
        if not feasible:
            error, slack = math.inf, 2 * AUDIT
        if error <= period.tolerance or attempt == _ROUNDS - 1:
            break
        rows += shortfall > 0
    return rows, error


@subroutine
def _lay_out_hulls(period: Period, lines: Polylines, box: np.ndarray, work: Work) -> bool:
    """False if some interval lies wholly off its curve."""
    for column in range(len(box)):
        span, outputs, costs = box[column], work.lp.vertices[column], work.costs[column]
        count = hull_between(lines, period.curves[column], span.low, span.high, outputs, costs)
        if count == 0:
            return False
        work.counts[column], span.low, span.high = count, outputs[0], outputs[count - 1]
        span.at = min(max(span.at, span.low), span.high)
        slopes = work.lp.slopes[column]
        slopes[0], slopes[count] = -math.inf, math.inf
        for k in range(count):
            costs[k] += period.price[column] * outputs[k]
            if k:
                slopes[k] = (costs[k] - costs[k - 1]) / (outputs[k] - outputs[k - 1])
    return True


@subroutine
def _set_limits(lp: Simplex, row: int, low: float, high: float) -> None:
    variable = len(lp.free) + row
    lp.vertices[variable, 0], lp.vertices[variable, 1] = low, high
    lp.slopes[variable, 0], lp.slopes[variable, 1] = -math.inf, 0.0
    lp.slopes[variable, 2] = math.inf


@subroutine
def _linearise_losses(period: Period, box: np.ndarray, work: Work) -> None:
    offset = 0.0
    for column in range(len(period.loss)):
        half_slope = 0.0
        for other in range(len(period.loss)):
            half_slope += period.loss[column, other] * box[other].at
        work.matrix[0, column] = period.matrix[0, column] - 2 * half_slope
        work.reference[column] = box[column].at
        offset -= half_slope * box[column].at
    for end in range(2):
        work.lp.vertices[len(box), end] += offset


@subroutine
def _loss_error(period: Period, box: np.ndarray, reference: np.ndarray) -> float:
    error = 0.0
    for column in range(len(period.loss)):
        for other in range(len(period.loss)):
            steps = (box[column].at - reference[column]) * (box[other].at - reference[other])
            error += period.loss[column, other] * steps
    return abs(error)


@subroutine
def _cut_reserve(period: Period, box: np.ndarray, work: Work, row: int, slack: float) -> float:
    """Write a row that every schedule with enough reserve meets. Returns the box's shortfall."""
    required = shortfall = period.reserve - slack
    for column in range(len(period.holding)):
        lines, least, constant = period.holding[column], math.inf, 0.0
        for line in range(len(lines)):
            held = lines[line, 0] + lines[line, 1] * box[column].at
            if held < least:
                least, constant, work.matrix[row, column] = held, lines[line, 0], lines[line, 1]
        required, shortfall = required - constant, shortfall - least
    _set_limits(work.lp, row, required, math.inf)
    return max(shortfall, 0.0)


@subroutine
def _dual_value(
    period: Period,
    box: np.ndarray,
    work: Work,
    rows: int,
    prices: np.ndarray,
    weight: float,
    slack: float,
) -> float:
    """A bound on `weight` times the cost, at any prices, if rows may miss by `slack`.

    It also sets the spans' prices and slopes.

    The loss exceeds its tangent by between B's least and greatest eigenvalue times the squared
    step. Of that, only a concave part is charged, so that the least is found at a vertex.
    """
    lp, columns, total, size = work.lp, len(box), 0.0, 0.0
    for column in range(columns):
        box[column].price = 0.0
    bend = _bend(period, -prices[columns])
    for row in range(rows):
        price = -prices[columns + row]
        limit = lp.vertices[columns + row, 0 if price > 0 else 1]
        if price != 0 and abs(limit) < math.inf:
            total, size = total + price * limit - abs(price) * slack, size + abs(price * limit)
            for column in range(columns):
                span, paid = box[column], price * work.matrix[row, column]
                span.price, size = span.price + paid, size + abs(paid * span.at)
    for column in range(columns):
        span, outputs, base = box[column], lp.vertices[column], math.inf
        for k in range(work.counts[column]):
            step = outputs[k] - work.reference[column] if column < len(period.loss) else 0.0
            reduced = weight * work.costs[column, k] - span.price * outputs[k] + bend * step * step
            work.reduced[k], base = reduced, min(base, reduced)
        total, size = total + base, size + abs(base)
        up = down = math.inf
        for k in range(work.counts[column]):
            if outputs[k] > span.at:
                up = min(up, (work.reduced[k] - base) / (outputs[k] - span.at))
            elif outputs[k] < span.at:
                down = min(down, (work.reduced[k] - base) / (span.at - outputs[k]))
        span.up[0], span.up[1] = up if up < math.inf else 0.0, 0.0
        span.down[0], span.down[1] = down if down < math.inf else 0.0, 0.0
    return total - _ROUNDING * size


@subroutine
def _mark_errors(
    period: Period, lines: Polylines, box: np.ndarray, work: Work, row_error: float
) -> None:
    """Charge each output with what the bound misses at it, and the widest with the rows' error."""
    widest, bend = 0, _bend(period, -work.lp.price[len(box)])
    for column in range(len(box)):
        span, outputs = box[column], work.lp.vertices[column]
        span.cut, least, here = (span.low + span.high) / 2, math.inf, math.inf
        for k in range(work.counts[column]):
            step = outputs[k] - span.at
            if step > 0 and outputs[k - 1] < span.at:
                cost = cost_at(lines, period.curves[column], span.at)
                here = cost + (period.price[column] - span.price) * span.at
                span.cut = span.at + _TO_MIDDLE * ((outputs[k - 1] + outputs[k]) / 2 - span.at)
            reduced = work.costs[column, k] - span.price * outputs[k]
            here = reduced if step == 0 else here
            least = min(least, reduced + (bend * step * step if column < len(period.loss) else 0))
        span.error = here - least
        if span.high - span.low > box[widest].high - box[widest].low:
            widest = column
    span = box[widest]
    if row_error > max(span.error, period.tolerance):
        span.error, span.cut = row_error, (span.low + span.high) / 2


@subroutine
def _bend(period: Period, price: float) -> float:
    """The concave part of what the losses cost beyond their tangent, per square MW."""
    least, greatest = period.loss_curvature
    bend = price * (least if price > 0 else greatest)
    return bend if bend < 0 else 0.0
