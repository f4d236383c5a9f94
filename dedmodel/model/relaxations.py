"""Simpler curves and losses that never lie above the true ones."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from dedmodel.data.curves import Curve, Piece, is_convex
from dedmodel.families.balance import Losses
from dedmodel.system import System

_SAMPLES = 9  # per piece, for a convex envelope


def convex_relaxation(system: System) -> System:
    """Convex curves, a store that may burn a surplus, and under curved losses a surplus too."""
    balance = replace(system.balance, losses=convex_losses(system))
    if system.losses and system.losses.quadratic.any():
        balance = replace(balance, overshoot=np.inf)
    curves, stores = tuple(map(convex_below, system.curves)), system.stores
    return replace(system, curves=curves, balance=balance, stores=stores and stores.relaxed())


def without_valves(curve: Curve) -> Curve:
    """The curve with its valve terms dropped. A unit of one output keeps its true cost."""
    if is_convex(curve):
        return curve
    return tuple(piece._replace(amp=0.0, freq=0.0, origin=0.0) for piece in curve)


def has_one_formula(curve: Curve) -> bool:
    """Whether the pieces differ in their ends alone, as those between zones do."""
    return len({piece._replace(low=0.0, high=0.0) for piece in curve}) == 1


def convex_below(curve: Curve) -> Curve:
    """A convex curve on the whole range, zones included, and the curve itself if it is convex."""
    curve = without_valves(curve)
    if is_convex(curve):
        return curve
    first = curve[0]
    if has_one_formula(curve) and first.c2 >= 0:
        return (first._replace(high=max(piece.high for piece in curve)),)
    # All of a unit's pieces share the exponential, which is convex and stays as it is.
    growth = first.exp_amp, first.exp_rate
    hull = _lower_hull([point for piece in curve for point in _points_below(piece)])
    if len(hull) == 1:
        return (Piece(first.low, first.low, hull[0][1], 0.0, 0.0, 0.0, 0.0, 0.0, *growth),)
    pieces = []
    for (low, at_low), (high, at_high) in pairwise(hull):
        slope = (at_high - at_low) / (high - low)
        pieces.append(Piece(low, high, at_low - slope * low, slope, 0.0, 0.0, 0.0, 0.0, *growth))
    return tuple(pieces)


def convex_losses(system: System) -> Losses | None:
    """The losses with B shifted until it is semidefinite, less the most that the shift adds."""
    if (losses := system.losses) is None:
        return None
    shift = np.zeros(len(system.names))
    shift[system.kinds.units] = max(0.0, -system.loss_curvature[0])
    low, high = system.low.min(axis=0), system.high.max(axis=0)
    return Losses(
        losses.quadratic + np.diag(shift),
        losses.linear - shift * (low + high),
        losses.constant + float(shift @ (low * high)),
    )


def _points_below(piece: Piece) -> list[tuple[float, float]]:
    """Points whose chords lie under the piece's quadratic."""
    outputs, step = np.linspace(
        piece.low, piece.high, _SAMPLES if piece.c2 > 0 else 2, retstep=True
    )
    sag = max(piece.c2, 0.0) * step**2 / 4
    values = piece._replace(exp_amp=0.0).smooth_value(outputs) - sag
    return list(zip(outputs.tolist(), values.tolist(), strict=True))


def _lower_hull(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    hull: list[tuple[float, float]] = []
    for x, y in sorted(points):
        if hull and x == hull[-1][0]:
            continue
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x1) < (y - y1) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    return hull
