"""A polyline under a function of one variable, exact at its knots."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

_LEAST_SPACING = 1e-8  # of the range, between knots
_ROUNDING = 1e-15  # of the values, by which each knot may be off
_FUNCTIONS: dict[str, Any] = {"square": np.square, "sin": np.sin, "exp": np.exp}
_SLOPES: dict[str, Any] = {"square": lambda u: 2 * u, "sin": np.cos, "exp": np.exp}


@dataclass
class Polyline:
    """Under ``weight f(rate x + shift)`` from `low` to `high`, where x is variable `column`.

    It follows tangents where the function is convex and chords where it is concave. A sine
    starts as a flat floor, which needs no binaries, and gets knots only once it has to.
    """

    column: int
    shape: Literal["square", "sin", "exp"]
    weight: float
    rate: float
    shift: float
    low: float
    high: float
    knots: np.ndarray = field(init=False)
    frozen: bool = False

    def __post_init__(self) -> None:
        count = 0 if self.shape == "sin" else 5 if self.weight > 0 else 2
        self.knots = np.unique(np.linspace(self.low, self.high, count))

    def value(self, x: Any) -> Any:
        return self.weight * _FUNCTIONS[self.shape](self.rate * x + self.shift)

    def slope(self, x: Any) -> Any:
        return self.weight * self.rate * _SLOPES[self.shape](self.rate * x + self.shift)

    @property
    def is_convex(self) -> bool:
        return self.shape != "sin" and self.weight > 0

    def add_knot(self, x: float) -> bool:
        """Make the polyline exact at `x`, and say whether it has changed."""
        if self.frozen:
            return False
        count, spacing = len(self.knots), _LEAST_SPACING * (self.high - self.low)
        if not count:
            self.knots = self._quarter_turns()
        if self.low < x < self.high and np.abs(self.knots - x).min() > spacing:
            self.knots = np.sort(np.append(self.knots, x))
        return len(self.knots) > count

    def segments(self) -> tuple[float, np.ndarray, np.ndarray]:
        """The value at `low`, then the width and the slope of each segment."""
        if not len(self.knots):
            return -abs(self.weight), np.zeros(0), np.zeros(0)
        values, tangents, gaps = self.value(self.knots), self.slope(self.knots), np.diff(self.knots)
        chords, bends = np.diff(values) / gaps, np.diff(tangents)
        convex = bends > 0  # the knots include every inflection, so the ends tell
        share = np.divide(tangents[1:] - chords, bends, out=np.ones_like(gaps), where=convex)
        first = gaps * share.clip(0, 1)
        widths = np.column_stack([first, gaps - first]).ravel()
        slopes = np.column_stack([np.where(convex, tangents[:-1], chords), tangents[1:]]).ravel()
        widths, slopes = widths[widths > 0], slopes[widths > 0]
        starts = np.flatnonzero(np.diff(slopes, prepend=np.nan) != 0)
        lowered = values[0] - _ROUNDING * np.abs(values).sum()
        return float(lowered), np.add.reduceat(widths, starts), slopes[starts]

    def _quarter_turns(self) -> np.ndarray:
        """The ends, and the zeros and peaks of the sine between them."""
        first, last = sorted(
            2 * (self.rate * x + self.shift) / math.pi for x in (self.low, self.high)
        )
        turns = np.arange(math.ceil(first + 1e-9), math.floor(last - 1e-9) + 1)
        return np.unique([self.low, self.high, *((turns * math.pi / 2 - self.shift) / self.rate)])
