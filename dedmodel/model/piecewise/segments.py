"""A stretch of one piece, and straight lines that lie below the piece on it."""

import math
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from dedmodel.data.curves import Piece

NARROWEST = 1e-6  # MW

Line = tuple[float, float]  # the value at the segment's low end, and the rise to its high end


@dataclass(eq=False)
class Segment:
    """`piece`, clipped to the stretch, and the outputs at which lines should touch it."""

    piece: Piece
    touches: list[float] = field(default_factory=list)

    @property
    def width(self) -> float:
        return self.piece.high - self.piece.low

    def covers(self, output: float) -> bool:
        return self.piece.low - NARROWEST <= output <= self.piece.high + NARROWEST

    def fill(self, output: float) -> float:
        """Where the output lies, from 0 at the low end to 1 at the high end."""
        return min(max((output - self.piece.low) / self.width, 0.0), 1.0) if self.width else 0.0

    def estimate(self, output: float) -> float:
        return max(start + rise * self.fill(output) for start, rise in self.lines())

    def lines(self, other: Piece | None = None) -> list[Line]:
        """Lines below the piece, or below another formula on the same stretch.

        The valve term lies above its chord plus ``bulge (P - low)(high - P)``. If that outweighs
        the smooth term's curvature, the chord of their sum serves; if not, tangents do.
        """
        low, high, width = self.piece.low, self.piece.high, self.width
        piece = other._replace(low=low, high=high) if other else self.piece
        if len(piece.knots()) > 2:
            piece = piece._replace(amp=0.0)  # it spans valve points, where the term is zero
        bulge = _least_bulge(piece)
        if not width or piece.greatest_curvature() <= 2 * bulge:
            return [(float(piece.value(low)), float(piece.value(high) - piece.value(low)))]
        bulge = min(bulge, piece.c2)
        at = np.array([low, (low + high) / 2, high, *self.touches])
        chord = (piece.valve_value(high) - piece.valve_value(low)) / width
        value = piece.smooth_value(at) + piece.valve_value(low) + chord * (at - low)
        value += bulge * (at - low) * (high - at)
        slope = piece.smooth_slope(at) + chord + bulge * (low + high - 2 * at)
        return list(
            zip((value - slope * (at - low)).tolist(), (slope * width).tolist(), strict=True)
        )

    def split(self, cuts: np.ndarray | list[float]) -> list["Segment"]:
        low, high = self.piece.low, self.piece.high
        ends = [low]
        for cut in sorted(map(float, cuts)):
            if ends[-1] + NARROWEST < cut < high - NARROWEST:
                ends.append(cut)
        return [
            Segment(self.piece._replace(low=a, high=b), [x for x in self.touches if a < x < b])
            for a, b in pairwise([*ends, high])
        ]


def _least_bulge(piece: Piece) -> float:
    """The least of (arch - chord) / ((P - low)(high - P)). It is concave, so least at an end."""
    width = piece.high - piece.low
    if not piece.amp or width < 1e-3:
        return 0.0
    first, last = (piece.freq * (end - piece.origin) for end in (piece.low, piece.high))
    amp = math.copysign(piece.amp, math.sin((first + last) / 2))
    chord = amp * (math.sin(last) - math.sin(first)) / width
    leaving, arriving = (amp * piece.freq * math.cos(angle) for angle in (first, last))
    return max(0.0, min(leaving - chord, chord - arriving) / width)
