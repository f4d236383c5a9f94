"""A curve's pieces as arrays, for work whose time must not grow with a Python loop over them."""

from typing import Any, Self

import numpy as np

from dedmodel.data.curves import Curve, Piece
from dedmodel.tolerances import EDGE


class Pieces:
    """`fields` is one `Piece` whose every field is an array, with an entry for each piece."""

    def __init__(self, fields: Piece) -> None:
        self.fields: Any = fields

    @classmethod
    def of(cls, curve: Curve) -> Self:
        return cls(Piece(*np.array(curve, float).reshape(-1, len(Piece._fields)).T))

    def between(self, low: float, high: float) -> Self:
        """The parts that lie between two outputs."""
        p = self.fields._replace(
            low=self.fields.low.clip(min=low), high=self.fields.high.clip(max=high)
        )
        return type(self)(Piece(*(field[p.low <= p.high] for field in p)))

    def values(self, pieces: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        """The cost of each output on the piece that is listed for it."""
        p = self.fields
        values = p.c0[pieces] + (p.c1[pieces] + p.c2[pieces] * outputs) * outputs
        if p.exp_amp.any():
            values += p.exp_amp[pieces] * np.exp(p.exp_rate[pieces] * outputs)
        if p.amp.any():
            values += p.amp[pieces] * np.abs(np.sin(p.freq[pieces] * (outputs - p.origin[pieces])))
        return values

    def sags(self, width: float) -> np.ndarray:
        """How far each piece can dip below a chord of that width which spans no valve point."""
        p = self.fields
        steepest = np.exp(np.maximum(p.exp_rate * p.low, p.exp_rate * p.high))
        curvature = 2 * p.c2 + p.exp_amp * p.exp_rate**2 * steepest
        return curvature.clip(0) * np.minimum(width, p.high - p.low) ** 2 / 8

    def knots(self) -> tuple[np.ndarray, np.ndarray]:
        """The piece and the output of every end and valve point, rising within each piece."""
        p = self.fields
        step = np.pi / np.where(p.amp > 0, p.freq, 1.0)
        first = np.floor((p.low - p.origin) / step) * (p.amp > 0)
        last = np.floor((p.high - p.origin) / step) * (p.amp > 0)
        pieces, counts = ranges(first.astype(int), last.astype(int) + 2)
        outputs = p.origin[pieces] + step[pieces] * counts
        is_low, is_high = counts == first[pieces], counts > last[pieces]
        inside = (outputs > p.low[pieces] + EDGE) & (outputs < p.high[pieces] - EDGE)
        outputs[is_low], outputs[is_high] = p.low, p.high
        kept = is_low | is_high | inside
        return pieces[kept], outputs[kept]

    def covering(self, rising: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Every pair of a piece and the index of an output that lies on it."""
        p = self.fields
        return ranges(rising.searchsorted(p.low), rising.searchsorted(p.high, "right"))


def ranges(starts: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For every number of every range: the range's index, and that number."""
    lengths = (stops - starts).clip(0)
    owners = np.arange(len(lengths)).repeat(lengths)
    return owners, np.arange(len(owners)) + (starts - lengths.cumsum() + lengths)[owners]
