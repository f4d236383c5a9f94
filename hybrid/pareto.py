"""The trade-off between cost and emission.

Blends of the two objectives are quick to solve, and outline the front. But valve points and zones
dent it, and no blend has its optimum in a dent, so emission caps supply the rest. They are placed
so that the points lie evenly along the front, with both axes scaled to run from 0 to 1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, TypeVar

import numpy as np

from dedmodel.data.objective import LEAST_COST, LEAST_EMISSION, Objective

Answer = TypeVar("Answer")

_END_WORK = 4.0  # an end of the front gets the work of this many inner points
_BLEND_WORK = 0.5
_NEAR_ENOUGH = 0.2  # of the step between points
_SLIGHT = 1e-4  # the weight, on scaled axes, of an objective that only breaks ties
_ROUNDING = 1e-9  # relative


@dataclass(frozen=True, eq=False)
class Point(Generic[Answer]):
    """A feasible schedule, with whatever the solver wants handed back."""

    cost: float
    emission: float
    outputs: np.ndarray
    answer: Answer


@dataclass(frozen=True)
class Task:
    """One solve that the front needs."""

    objective: Objective
    start: np.ndarray | None
    effort: float  # in full solves, for a run without a time limit
    share: float  # of the time left


def trace(
    solve: Callable[[Task], Point[Answer] | None], count: int, stopped: Callable[[], bool]
) -> list[Point[Answer]]:
    """Up to `count` non-dominated points, cheapest first. Both ends are tried even if `stopped`."""
    tracer = _Tracer(solve, count, stopped)
    tracer.find_ends()
    if count > 2:
        tracer.outline()
        tracer.even_out()
        tracer.even_out()  # a cap that missed its step has shown the front's shape there
        tracer.fill()
    return spread(tracer.front, count)


def non_dominated(points: list[Point[Answer]]) -> list[Point[Answer]]:
    """Cheapest first, so that cost strictly rises and emission strictly falls."""
    front: list[Point[Answer]] = []
    for point in sorted(points, key=lambda point: (point.cost, point.emission)):
        if front and not _below(point.emission, front[-1].emission):
            continue
        if front and not _below(front[-1].cost, point.cost):
            front.pop()
        front.append(point)
    return front


def spread(front: list[Point[Answer]], count: int) -> list[Point[Answer]]:
    """The two ends, and the points nearest to even steps between them."""
    if len(front) <= count:
        return front
    from scipy.optimize import linear_sum_assignment

    misses = _distances(front)[1:-1, None] - np.linspace(0, 1, count)[1:-1]
    chosen, _ = linear_sum_assignment(misses**2)
    return [front[0], *(front[k + 1] for k in chosen), front[-1]]


def best_compromise(figures: np.ndarray) -> int:
    """The row of (cost, emission) with the largest summed fuzzy membership.

    A membership is 1 at an objective's best value on the front, 0 at its worst, linear between.
    """
    return int(_scaled(figures).sum(axis=1).argmin())


class _Tracer(Generic[Answer]):
    def __init__(
        self, solve: Callable[[Task], Point[Answer] | None], count: int, stopped: Callable[[], bool]
    ) -> None:
        self.front: list[Point[Answer]] = []
        self._solve, self._count, self._stopped = solve, count, stopped
        self._caps: list[float] = []
        # About every other inner point turns out to need a cap.
        self._work_left = 2 * (_END_WORK + _BLEND_WORK) + (count - 2) * (_BLEND_WORK + 0.6)

    def find_ends(self) -> None:
        self._add(self._ask(LEAST_COST, None, _END_WORK))
        self._add(self._ask(LEAST_EMISSION, None, _END_WORK))
        self._break_tie(0, _SLIGHT)
        self._break_tie(-1, 1 / _SLIGHT)

    def outline(self) -> None:
        """Split the longest stretch, at the price of emission that makes its two ends tie."""
        tried: set[tuple[Point[Answer], Point[Answer]]] = set()
        for _ in range(self._count - 2):
            if not self._open():
                return
            lengths = dict(zip(pairwise(self.front), np.diff(_distances(self.front)), strict=True))
            if not (untried := [pair for pair in lengths if pair not in tried]):
                return
            cheap, clean = max(untried, key=lengths.__getitem__)
            tried.add((cheap, clean))
            price = (clean.cost - cheap.cost) / (cheap.emission - clean.emission)
            self._add(self._ask(Objective(1.0, price), cheap.outputs, _BLEND_WORK))

    def even_out(self) -> None:
        """Aim one cap at each even step that has no point near it, the worst served first."""
        steps = np.linspace(0, 1, self._count)[1:-1]
        while self._open():
            along = _distances(self.front)
            misses = np.abs(along[:, None] - steps).min(axis=0) * (self._count - 1)
            if not (unserved := np.count_nonzero(misses > _NEAR_ENOUGH)):
                return
            # Near the clean end, cost falls with the square root of the emission allowed.
            least = self.front[-1].emission
            roots = np.sqrt([point.emission - least for point in self.front])
            self._work_left = unserved + 0.3  # the rest is for filling a hole
            cap = least + float(np.interp(steps[misses.argmax()], along, roots)) ** 2
            if cap not in self._caps:
                self._cap(cap)
            steps = np.delete(steps, misses.argmax())

    def fill(self) -> None:
        """Replace points that proved dominated, by halving the widest stretch not yet tried."""
        for _ in range(2 * self._count):
            if not self._open() or len(self.front) >= self._count:
                return
            # Between a point's emission and a cap that led to it, there is nothing to find.
            stretches = [
                (max([b.emission, *(cap for cap in self._caps if cap < a.emission)]), a.emission)
                for a, b in pairwise(self.front)
            ]
            low, high = max(stretches, key=lambda stretch: stretch[1] - stretch[0])
            self._cap((low + high) / 2)

    def _break_tie(self, end: int, weight: float) -> None:
        """Many schedules may be cheapest, or cleanest. Take the one that is best otherwise."""
        if not self._open():
            return
        cheap, clean, old = self.front[0], self.front[-1], self.front[end]
        spans = np.array([clean.cost - cheap.cost, cheap.emission - clean.emission])
        price = float(weight * spans[0] / spans[1])
        new = self._ask(Objective(1.0, price), old.outputs, _BLEND_WORK)
        if new is None:
            return
        gains = np.array([old.cost - new.cost, old.emission - new.emission]) / spans
        own, other = gains if end == 0 else gains[::-1]
        if own > _SLIGHT or (own > -(_SLIGHT**1.5) and other > _SLIGHT**0.5):
            self.front.remove(old)
            self._add(new)

    def _open(self) -> bool:
        return len(self.front) > 1 and not self._stopped()

    def _cap(self, cap: float) -> None:
        start = next((point for point in self.front if point.emission <= cap), self.front[-1])
        self._caps.append(cap)
        self._add(self._ask(Objective(emission_cap=cap), start.outputs, 1.0))

    def _ask(
        self, objective: Objective, start: np.ndarray | None, work: float
    ) -> Point[Answer] | None:
        share = work / self._work_left if self._work_left > work / 2 else 0.5
        self._work_left -= work
        return self._solve(Task(objective, start, work / _END_WORK, min(share, 1.0)))

    def _add(self, point: Point[Answer] | None) -> None:
        if point is not None:
            self.front = non_dominated([*self.front, point])


def _below(value: float, other: float) -> bool:
    return value < other - _ROUNDING * abs(other)


def _scaled(figures: np.ndarray) -> np.ndarray:
    spans = np.ptp(figures, axis=0)
    return (figures - figures.min(axis=0)) / np.where(spans > 0, spans, 1.0)


def _distances(front: list[Point[Answer]]) -> np.ndarray:
    """How far along the front each point lies, from 0 to 1."""
    steps = np.diff(_scaled(np.array([(point.cost, point.emission) for point in front])), axis=0)
    along = np.append(0.0, np.hypot(*steps.T).cumsum())
    return along / along[-1]
