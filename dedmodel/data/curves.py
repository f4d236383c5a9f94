"""The one cost form that every solver sees: a unit is a list of pieces.

Fuels, piecewise-linear curves, zones (gaps between pieces) and emission all reduce to it.
Pieces may touch or overlap; the cheapest that covers an output counts.
"""

import math
from bisect import bisect_left, bisect_right
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from dedmodel.data.objective import Objective
from dedmodel.data.unit import Emission, Fuel, Unit
from dedmodel.tolerances import EDGE


class Piece(NamedTuple):
    """On ``low <= P <= high``, the objective per period is

    ``c0 + c1 P + c2 P^2 + amp |sin(freq (P - origin))| + exp_amp exp(exp_rate P)``,

    where `amp`, `freq` and `exp_amp` are never negative.
    """

    low: float
    high: float
    c0: float = 0.0
    c1: float = 0.0
    c2: float = 0.0
    amp: float = 0.0
    freq: float = 0.0
    origin: float = 0.0
    exp_amp: float = 0.0
    exp_rate: float = 0.0

    def value(self, output: Any) -> Any:
        return self.smooth_value(output) + self.valve_value(output)

    def smooth_value(self, output: Any) -> Any:
        quadratic = self.c0 + (self.c1 + self.c2 * output) * output
        if not self.exp_amp:
            return quadratic
        return quadratic + self.exp_amp * np.exp(self.exp_rate * output)

    def smooth_slope(self, output: Any) -> Any:
        growth = self.exp_amp * self.exp_rate * np.exp(self.exp_rate * output)
        return self.c1 + 2 * self.c2 * output + growth

    def valve_value(self, output: Any) -> Any:
        return self.amp * np.abs(np.sin(self.freq * (output - self.origin))) if self.amp else 0.0

    def greatest_curvature(self) -> float:
        """An upper bound on the second derivative between valve points."""
        exponent = max(self.exp_rate * self.low, self.exp_rate * self.high)
        return 2 * self.c2 + self.exp_amp * self.exp_rate**2 * math.exp(exponent)

    def knots(self) -> np.ndarray:
        """Both ends and the valve points between them, rising. The piece is smooth in between."""
        if not self.amp:
            return np.array([self.low, self.high])
        step = math.pi / self.freq
        first, last = (math.floor((end - self.origin) / step) for end in (self.low, self.high))
        points = self.origin + step * np.arange(first, last + 1)
        inside = points[(points > self.low + EDGE) & (points < self.high - EDGE)]
        return np.concatenate([[self.low], inside, [self.high]])


Curve = tuple[Piece, ...]


def curve_of(unit: Unit, objective: Objective, hours: float) -> Curve:
    """The unit's share of the objective over one period, on its allowed outputs only."""
    segments = _cost_segments(unit) if objective.cost_weight else [Piece(unit.p_min, unit.p_max)]
    weights = objective.cost_weight * hours, objective.emission_weight * hours
    blended = [_blend(segment, unit.emission, *weights) for segment in segments]
    allowed = _allowed_bands(unit)
    starts, ends = zip(*allowed, strict=True)
    pieces = (
        piece._replace(low=max(piece.low, low), high=min(piece.high, high))
        for piece in blended
        for low, high in allowed[bisect_left(ends, piece.low) : bisect_right(starts, piece.high)]
    )
    return tuple(sorted(pieces))


def clip(curve: Curve, low: float, high: float) -> Curve:
    """The part of a curve that lies between two outputs."""
    return tuple(
        piece._replace(low=max(piece.low, low), high=min(piece.high, high))
        for piece in curve
        if max(piece.low, low) <= min(piece.high, high)
    )


def bands(curve: Curve) -> list[tuple[float, float]]:
    """The disjoint output intervals that a curve covers, rising."""
    merged: list[tuple[float, float]] = []
    for piece in sorted(curve):
        if merged and piece.low <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], piece.high)
        else:
            merged.append((piece.low, piece.high))
    return merged


def stretched(curve: Curve, margin: float) -> Curve:
    """The curve with each band extended by `margin` at both ends."""
    if not margin:
        return curve
    starts, ends = map(set, zip(*bands(curve), strict=True))
    return tuple(
        p._replace(low=p.low - margin * (p.low in starts), high=p.high + margin * (p.high in ends))
        for p in curve
    )


def nearest_on(curve: Curve, outputs: np.ndarray) -> np.ndarray:
    """The allowed output that is nearest to each."""
    starts, ends = np.array(bands(curve)).T
    band = np.searchsorted((ends[:-1] + starts[1:]) / 2, outputs)
    return np.clip(outputs, starts[band], ends[band])


def distance_from(curve: Curve, outputs: np.ndarray) -> np.ndarray:
    return np.abs(outputs - nearest_on(curve, outputs))


def evaluate(curve: Curve, outputs: np.ndarray) -> np.ndarray:
    """The curve at each output. Off the curve, the nearest piece is extended."""
    if len(curve) == 1:
        return curve[0].value(outputs)
    flat = np.ravel(outputs)
    order = np.argsort(flat)
    rising, values = flat[order], np.full(len(flat), np.inf)
    located, ends = nearest_on(curve, rising), np.array([(p.low, p.high) for p in curve]).T
    first = np.searchsorted(located, ends[0] - EDGE)
    last = np.searchsorted(located, ends[1] + EDGE, side="right")
    for k in np.flatnonzero(first < last):
        covered = order[first[k] : last[k]]
        values[covered] = np.minimum(values[covered], curve[k].value(flat[covered]))
    return values.reshape(np.shape(outputs))


def is_convex(curve: Curve) -> bool:
    """Whether the pieces join, end to end, into one convex function."""
    if any(piece.low < piece.high and (piece.amp or piece.c2 < 0) for piece in curve):
        return False
    return all(
        left.high == right.low
        and math.isclose(left.value(left.high), right.value(right.low), rel_tol=1e-11)
        and left.smooth_slope(left.high) - right.smooth_slope(right.low) <= 1e-11 * abs(left.c1)
        for left, right in pairwise(curve)
    )


def _cost_segments(unit: Unit) -> list[Piece]:
    if len(unit.cost_curve) == 1:
        return [Piece(unit.p_min, unit.p_max, c0=unit.cost_curve[0][1])]
    if unit.cost_curve:
        return [_line(*left, *right) for left, right in pairwise(unit.cost_curve)]
    return [_formula(segment) for segment in unit.formulas]


def _line(low: float, low_cost: float, high: float, high_cost: float) -> Piece:
    slope = (high_cost - low_cost) / (high - low)
    return Piece(low, high, c0=low_cost - slope * low, c1=slope)


def _formula(segment: Fuel | Unit) -> Piece:
    piece = Piece(segment.p_min, segment.p_max, segment.c0, segment.c1, segment.c2)
    if not (segment.valve_amp and segment.valve_freq):
        return piece
    origin = segment.p_min if segment.valve_origin is None else segment.valve_origin
    return piece._replace(amp=abs(segment.valve_amp), freq=abs(segment.valve_freq), origin=origin)


def _blend(cost: Piece, emission: Emission | None, on_cost: float, on_emission: float) -> Piece:
    emission = emission if emission and on_emission else Emission()
    return cost._replace(
        c0=on_cost * cost.c0 + on_emission * emission.e0,
        c1=on_cost * cost.c1 + on_emission * emission.e1,
        c2=on_cost * cost.c2 + on_emission * emission.e2,
        amp=on_cost * cost.amp,
        exp_amp=on_emission * emission.exp_amp,
        exp_rate=emission.exp_rate,
    )


def _allowed_bands(unit: Unit) -> list[tuple[float, float]]:
    allowed, start = [], unit.p_min
    for low, high in sorted(unit.zones):
        if start <= low:
            allowed.append((start, min(low, unit.p_max)))
        start = max(start, high)
    return [(low, high) for low, high in [*allowed, (start, unit.p_max)] if low <= high]
