"""A piecewise-linear under-estimate of a system, which can be tightened where it matters."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator

import numpy as np

from dedmodel.data.columns import OFF
from dedmodel.data.curves import Curve, Piece, clip
from dedmodel.model.piecewise.segments import NARROWEST, Segment
from dedmodel.system import System
from dedmodel.tolerances import TOLERANCE

Interval = tuple[float, float]
Domains = list[list[list[Interval]]]  # by unit and period: the outputs still in question


class Envelope:
    """Segments for every output, and the schedules at which planes touch the losses.

    Parameters
    ----------
    domains
        Leave out every output beyond these.
    most_arches
        A stretch with more arches than this starts as one segment that ignores them.
    symmetric
        Let interchangeable units share their segments, and put them in order.
    """

    def __init__(
        self,
        system: System,
        domains: Domains | None = None,
        most_arches: int = 16,
        symmetric: bool = True,
    ) -> None:
        self.system = system
        self.twins = _twins(system) if symmetric else [[i] for i in range(len(system.names))]
        self.segments: dict[tuple[int, int], list[Segment]] = {}
        for period, twins in self._places():
            unit = twins[0]
            low, high = system.low[period, unit], system.high[period, unit]
            intervals = domains[unit][period] if domains else [(-np.inf, np.inf)]
            whole = system.curves[unit] if system.on[period, unit] else OFF
            curve = tuple(_within(whole, intervals))
            curve = clip(curve, low, high) or clip(curve, low - NARROWEST / 2, high + NARROWEST / 2)
            shared = list(_segments(curve, most_arches))
            self.segments |= {(period, twin): shared for twin in twins}
        self.loss_touches = [[middle] for middle in (system.low + system.high) / 2]

    @property
    def binaries(self) -> int:
        return sum(len(segments) for segments in self.segments.values() if len(segments) > 1)

    def in_order(self, outputs: np.ndarray) -> np.ndarray:
        """The same schedule with interchangeable units sorted by their total output."""
        ordered = outputs.copy()
        for twins in self.twins:
            ordered[:, twins] = outputs[:, sorted(twins, key=lambda i: -outputs[:, i].sum())]
        return ordered

    def subdivide(self, parts: int) -> None:
        """Cut every arch into equal parts, and give every bowl as many tangents."""
        for period, twins in self._places():
            segments = self.segments[period, twins[0]]
            for segment in list(segments):
                points = np.linspace(segment.piece.low, segment.piece.high, 2 * parts + 1)
                if segment.piece.amp or segment.piece.c2 < 0:
                    _replace(segments, segment, segment.split(points[::2]))
                else:
                    segment.touches += np.delete(points, [0, parts, -1]).tolist()

    def tighten(self, outputs: np.ndarray, tolerance: float) -> bool:
        """Make the estimate exact at a schedule, to a tolerance per output. False if it was."""
        system, changed = self.system, False
        surplus = system.surplus(outputs)
        cap = system.objective.emission_cap
        over_cap = cap is not None and system.emission(outputs) > cap + TOLERANCE
        for period, row in enumerate(outputs):
            off_balance = abs(surplus[period]) > TOLERANCE
            # Planes bound the loss from above, or an indefinite one from below, only at knots.
            needs_knots = off_balance and (surplus[period] > 0 or system.loss_curvature[0] < 0)
            if system.losses and not any(
                np.allclose(row, r, 0, 1e-5) for r in self.loss_touches[period]
            ):
                self.loss_touches[period].append(row)
                changed = True
            for unit, output in enumerate(row.tolist()):
                concave = over_cap and system.emission_curves[unit][0].c2 < 0
                segments = self.segments[period, unit]
                for segment in [s for s in segments if s.covers(output)]:
                    knot = bool(system.losses and needs_knots) or concave
                    changed |= _tighten(segments, segment, output, tolerance, over_cap, knot)
        return changed

    def _places(self) -> Iterator[tuple[int, list[int]]]:
        return ((period, twins) for period in range(self.system.periods) for twins in self.twins)


def _tighten(
    segments: list[Segment],
    segment: Segment,
    output: float,
    tolerance: float,
    touch: bool,
    knot: bool,
) -> bool:
    """Add a tangent at the output; if that is not enough, or a `knot` is asked for, split there."""
    piece = segment.piece
    output = min(max(output, piece.low), piece.high)

    def too_low() -> bool:
        return piece.value(output) - segment.estimate(output) > tolerance

    known = (piece.low, piece.high, *segment.touches)
    touched = (touch or too_low()) and all(abs(output - x) > NARROWEST for x in known)
    if touched:
        segment.touches.append(output)
    if not (knot or too_low()):
        return touched
    knots = piece.knots()
    above = int(knots.searchsorted(output))
    parts = segment.split([output, *knots[max(0, above - 2) : above + 2]])
    _replace(segments, segment, parts)
    return touched or len(parts) > 1


def _replace(segments: list[Segment], old: Segment, new: list[Segment]) -> None:
    index = segments.index(old)
    segments[index : index + 1] = new


def _within(curve: Curve, intervals: list[Interval]) -> Iterator[Piece]:
    """The parts of the curve in each of some rising intervals."""
    lows, highs = [low for low, _ in intervals], [high for _, high in intervals]
    for piece in curve:
        for low, high in intervals[bisect_left(highs, piece.low) : bisect_right(lows, piece.high)]:
            yield piece._replace(low=max(piece.low, low), high=min(piece.high, high))


def _segments(curve: Iterable[Piece], most_arches: int) -> Iterator[Segment]:
    for piece in curve:
        knots = piece.knots()
        yield from Segment(piece).split(knots if len(knots) <= most_arches + 1 else [])


def _twins(system: System) -> list[list[int]]:
    """The units, grouped so that swapping two of a group changes no cost and no constraint."""
    groups: dict[object, list[int]] = {}
    for i, unit in enumerate(system.units):
        arrays = system.low[:, i], system.high[:, i], system.rows.matrix[:, i]
        fields = tuple(value for key, value in unit if key != "name")
        key = i if system.losses else (fields, *(array.tobytes() for array in arrays))
        groups.setdefault(key, []).append(i)
    return [*groups.values(), *([c] for c in range(len(system.units), len(system.names)))]
