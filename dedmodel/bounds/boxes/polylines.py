"""Polylines that lie just below the cost curves, and their convex hulls over any interval."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dedmodel.compiled import by_reference, subroutine
from dedmodel.data.curves import Curve, Piece
from dedmodel.tolerances import AUDIT, EDGE

_MOST_POINTS = 8_000  # on one curve
_THINNINGS = 4  # each can leave a quarter of the points

Line = list[np.ndarray]  # for each piece, rows of (output, cost)


@by_reference
class Polylines(NamedTuple):
    """Each array of starts has one entry more than it has owners, as in a sparse matrix."""

    piece_starts: np.ndarray  # per curve, into `point_starts`
    point_starts: np.ndarray  # per piece, into `points`
    points: np.ndarray  # rows of (output, cost)
    corner_starts: np.ndarray  # per curve, into `corners`
    corners: np.ndarray  # the points that can be on a hull: ends of pieces, and convex bends


def line_below(curve: Curve, tolerance: float) -> Line:
    """A polyline that falls short of the curve by about `tolerance` at most."""
    return [_points_below(piece, tolerance, _MOST_POINTS / len(curve)) for piece in curve]


def less(line: Line, rebate: np.ndarray, tolerance: float) -> Line:
    """The line less another polyline, which is given by its points."""
    parts = []
    for points in line:
        inside = rebate[(points[0, 0] < rebate[:, 0]) & (rebate[:, 0] < points[-1, 0]), 0]
        outputs = np.union1d(points[:, 0], inside)
        costs = np.interp(outputs, *points.T) - np.interp(outputs, *rebate.T)
        parts.append(_thinned(outputs, costs, tolerance))
    return parts


def packed(lines: Sequence[Line]) -> Polylines:
    pieces = [points for line in lines for points in line]
    corners = [_in_order(np.vstack([_corners(p) for p in line])) for line in lines]
    return Polylines(
        _starts(lines), _starts(pieces), np.vstack(pieces), _starts(corners), np.vstack(corners)
    )


def _in_order(points: np.ndarray) -> np.ndarray:
    return points[np.lexsort(points.T[::-1])]


def _starts(parts: Sequence[Sequence[object] | np.ndarray]) -> np.ndarray:
    return np.cumsum([0, *map(len, parts)])


def _points_below(piece: Piece, tolerance: float, most: float) -> np.ndarray:
    outputs = np.unique(piece.knots())
    while len(outputs) < most:
        coarse = np.maximum(*_sag_and_bulge(piece, outputs)) > tolerance
        coarse &= np.diff(outputs) > AUDIT
        if not coarse.any():
            break
        outputs = np.union1d(outputs, ((outputs[1:] + outputs[:-1]) / 2)[coarse])
    sag = np.pad(_sag_and_bulge(piece, outputs)[0], 1)
    return np.column_stack([outputs, piece.value(outputs) - np.maximum(sag[1:], sag[:-1])])


def _sag_and_bulge(piece: Piece, outputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far the piece can dip below each chord, and how far it rises above it midway."""
    values, bend = piece.value(outputs), piece.freq**2 * piece.valve_value(outputs) + 0 * outputs
    curvature = piece.greatest_curvature() - np.minimum(bend[1:], bend[:-1])
    bulge = piece.value((outputs[1:] + outputs[:-1]) / 2) - (values[1:] + values[:-1]) / 2
    return curvature.clip(0) * np.diff(outputs) ** 2 / 8, bulge


def _thinned(outputs: np.ndarray, costs: np.ndarray, tolerance: float) -> np.ndarray:
    """A polyline below this one, without the points that lie nearly in line with others."""
    kept = np.arange(len(outputs))
    for start in (0, 1) * _THINNINGS:
        x, y = outputs[kept[start:]], costs[kept[start:]]
        part = (x[1:-1:2] - x[:-2:2]) / (x[2::2] - x[:-2:2])
        in_line = np.abs(y[:-2:2] + part * (y[2::2] - y[:-2:2]) - y[1:-1:2]) < tolerance
        kept = np.delete(kept, start + 1 + 2 * np.flatnonzero(in_line))
    too_high = np.maximum.reduceat(np.interp(outputs, outputs[kept], costs[kept]) - costs, kept)
    lowered = costs[kept] - np.maximum(too_high, np.append(0, too_high[:-1]))
    return np.column_stack([outputs[kept], lowered])


def _corners(points: np.ndarray) -> np.ndarray:
    run, rise = np.diff(points, axis=0).T
    return points[np.diff(rise / run, prepend=-np.inf, append=np.inf) > 0]


@subroutine
def cost_at(lines: Polylines, curve: int, output: float) -> float:
    """The polyline at an output; infinite off the curve."""
    least, points = math.inf, lines.points
    for piece in range(lines.piece_starts[curve], lines.piece_starts[curve + 1]):
        left, right = lines.point_starts[piece], lines.point_starts[piece + 1] - 1
        if not points[left, 0] - EDGE <= output <= points[right, 0] + EDGE:
            continue
        while right - left > 1:
            middle = (left + right) >> 1
            left, right = (middle, right) if points[middle, 0] <= output else (left, middle)
        cost = points[left, 1]
        if left < right:
            part = (output - points[left, 0]) / (points[right, 0] - points[left, 0])
            cost += part * (points[right, 1] - cost)
        least = cost if cost < least else least
    return least


@subroutine
def hull_between(
    lines: Polylines, curve: int, low: float, high: float, outputs: np.ndarray, costs: np.ndarray
) -> int:
    """Write the vertices of the lower convex hull between two outputs. Returns their number."""
    count, first, last = 0, lines.corner_starts[curve], lines.corner_starts[curve + 1]
    for index in range(first - 1, last + 1):
        if first <= index < last:
            output, cost = lines.corners[index, 0], lines.corners[index, 1]
            if not low < output < high:
                continue
        else:
            output = low if index < first else high
            cost = cost_at(lines, curve, output)
        # Corners at one output come cheapest first.
        if cost == math.inf or (count > 0 and output == outputs[count - 1]):
            continue
        while count > 1:
            before = (costs[count - 1] - costs[count - 2]) * (output - outputs[count - 1])
            if before < (cost - costs[count - 1]) * (outputs[count - 1] - outputs[count - 2]):
                break
            count -= 1
        outputs[count], costs[count] = output, cost
        count += 1
    return count
