"""A bound that closes the gap on small fleets: the cheapest chain of boxes through the horizon.

Each period's outputs are covered by boxes, and every schedule passes through one box in each
period. So the cheapest chain of boxes is a bound. Sweeps split the boxes on and near that chain
where they understate the cost, and drop those that no schedule below the ceiling can pass through.
Periods share the work instead of multiplying it, as they would in one branching tree.
"""

import math

import numpy as np

from dedmodel.bounds.boxes.links import FAN, Neighbour, fill_tree, inner_nodes, link_boxes
from dedmodel.bounds.boxes.period import new_work, price_boxes
from dedmodel.bounds.boxes.splitting import CUT, choose_cuts, share_slopes
from dedmodel.bounds.boxes.statement import Statement
from dedmodel.bounds.boxes.stock import Boxes
from dedmodel.run import Run
from dedmodel.threads import in_parallel
from dedmodel.tolerances import outward

# A box is split if its total is near the least, and its error outweighs both a period's part of the
# gap and its distance from the least. These were tuned on the five- and ten-unit cases.
_LEAST_ERROR, _DISTANCE = 0.07, 0.8
_GENERATIONS = 5  # of splits in one visit to a period
_LONGEST_GENERATION = 0.05  # nominal seconds, so that the clock is looked at often enough
_SECONDS_TO_VISIT = 4e-4  # nominal, for the Python around the kernels
_WORTH_A_THREAD = 200  # boxes
_STACK = 32 * FAN  # nodes waiting in a search of the tree
# Boxes are kept a little beyond the ceiling, so that an unsound bound would show by passing it.
_BEYOND_CEILING = 1e-7


class Chain:
    """Bounds the schedules whose objective is at most `ceiling`, that of a feasible one.

    Boxes are split up to `near` times a period's part of the gap above the cheapest.

    Attributes
    ----------
    care
        Scales the errors that are let pass. Lower it when a sweep splits nothing.
    seconds
        A nominal time for the work so far. It reads no clock, so fixed budgets are repeatable.
    """

    def __init__(self, statement: Statement, ceiling: float, near: float, run: Run) -> None:
        self._statement, self.ceiling, self._near, self._run = statement, ceiling, near, run
        self.bound, self.care, self.seconds = -math.inf, 1.0, 0.0
        (periods, columns), lines = statement.low.shape, statement.lines
        rows = max(len(period.matrix) for period in statement.periods)
        corners, pieces = (
            np.diff(starts)[statement.periods[0].curves].sum()
            for starts in (lines.corner_starts, lines.piece_starts)
        )
        self._seconds_to_price = float(1e-8 * (columns * (80 + 6 * rows + corners / 50) + pieces))
        # Without a time limit the result must not depend on the machine's cores.
        self._works = [
            new_work(columns, rows, lines) for _ in range(run.threads if run.timed else 2)
        ]
        self._boxes = list(map(Boxes.whole, statement.low, statement.high))
        self._trees = [_tree_of(Boxes.whole(*np.zeros((2, columns))))] * periods
        self._edge = self._boxes[0].take(np.zeros(1, int)).spans, *self._trees[0]
        self._side, self._visited, self._has_split = 0, 0, False
        self._path = (statement.low + statement.high) / 2
        for period, boxes in enumerate(self._boxes):
            self._price(period, boxes)
        alone = np.concatenate([boxes.costs for boxes in self._boxes])
        for period, boxes in reversed(list(enumerate(self._boxes))):
            boxes.beyond[:, 0] = alone[:period].sum()
            self._link(boxes, self._neighbours(period)[1])
            self._trees[period] = _tree_of(boxes)

    @property
    def size(self) -> int:
        """The number of intervals that are held."""
        return sum(boxes.spans.size for boxes in self._boxes)

    @property
    def outputs(self) -> np.ndarray:
        """The cheapest chain of the last whole sweep: ever closer to a feasible schedule."""
        return self._path.copy()

    def through(self, outputs: np.ndarray) -> np.ndarray:
        """For each period, the least that any schedule costs which has these outputs in it."""
        least = []
        for boxes, row in zip(self._boxes, outputs, strict=True):
            low, high = outward(boxes.spans["low"], boxes.spans["high"])
            holding = ((low <= row) & (row <= high)).all(axis=1)
            least.append(boxes.totals.min(where=holding, initial=self._cutoff))
        return np.array(least) + self._statement.constant

    def sweep(self, run: Run) -> bool:
        """Go on through the horizon, raising `bound`, and turn at its end.

        Returns whether a whole sweep has found nothing to split.
        """
        periods = range(len(self._boxes))[:: -1 if self._side else 1]
        for period in periods[self._visited :]:
            if run.expired:
                return False
            others = self._neighbours(period)
            self._link(self._boxes[period], others[self._side])
            boxes = self._boxes[period] = self._refined(period, others, run)
            least = boxes.totals.min(initial=self._cutoff) + self._statement.constant
            self._trees[period], self.bound = _tree_of(boxes), max(self.bound, float(least))
            if not len(boxes.costs):
                return True
            self._visited, self.seconds = self._visited + 1, self.seconds + _SECONDS_TO_VISIT
        row = self._boxes[periods[-1]].totals.argmin()
        for period in reversed(periods):
            boxes = self._boxes[period]
            self._path[period], row = boxes.spans["at"][row], boxes.links[row, self._side]
        idle = not self._has_split
        self._side, self._visited, self._has_split = 1 - self._side, 0, False
        return idle

    @property
    def _cutoff(self) -> float:
        beyond = _BEYOND_CEILING * max(abs(self.ceiling), 1.0)
        return self.ceiling + beyond - self._statement.constant

    def _refined(self, period: int, others: tuple[Neighbour, Neighbour], run: Run) -> Boxes:
        """The period's boxes after some generations of splits, less those beyond the ceiling."""
        boxes = self._boxes[period]
        totals = boxes.totals
        least = totals.min(initial=self._cutoff)
        part_of_gap = (self._cutoff - least) / len(self._boxes)
        near = least + self._near * part_of_gap
        parents = np.flatnonzero(totals <= near)
        heirs = boxes.take(parents)
        for _ in range(_GENERATIONS):
            rows = np.flatnonzero(heirs.totals <= near)
            chosen, cuts = self._choose(period, heirs.take(rows), others, least, part_of_gap)
            if not len(chosen):
                break
            rows, split = rows[chosen], np.zeros(len(parents), bool)
            halves, split[rows] = heirs.take(rows).halves(cuts["column"], cuts["output"]), True
            self._assess(period, halves, others)
            heirs, parents = (
                heirs.replaced(split, halves, rows.repeat(2)),
                parents.repeat(1 + split),
            )
            self._has_split, self.seconds = True, self.seconds + _SECONDS_TO_VISIT
            if run.expired:
                break
        alive = np.flatnonzero(heirs.totals < math.inf)
        gone = (totals <= near) | (totals == math.inf)
        return boxes.replaced(gone, heirs.take(alive), parents[alive])

    def _choose(
        self,
        period: int,
        boxes: Boxes,
        others: tuple[Neighbour, Neighbour],
        least: float,
        part_of_gap: float,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Which of the boxes to split, and where."""
        statement, cuts, totals = self._statement, np.zeros(len(boxes.costs), CUT), boxes.totals
        choose_cuts(
            statement.periods[period], statement.lines, boxes.spans, others, boxes.links, cuts
        )
        passable = self.care * _LEAST_ERROR * part_of_gap + _DISTANCE * (totals - least).clip(0)
        chosen = np.flatnonzero(cuts["error"] > passable)
        most = math.ceil(_LONGEST_GENERATION / self._seconds_to_price)
        chosen = np.sort(chosen[np.argsort(totals[chosen], kind="stable")[:most]])
        return chosen, cuts.take(chosen)

    def _assess(self, period: int, boxes: Boxes, others: tuple[Neighbour, Neighbour]) -> None:
        self._price(period, boxes)
        share_slopes(boxes.spans, others, boxes.links)
        boxes.beyond[:, 1] = others[1].totals[0]
        for other in others:
            self._link(boxes, other)

    def _price(self, period: int, boxes: Boxes) -> None:
        data = self._statement.periods[period], self._statement.lines
        in_parallel(
            lambda lane: price_boxes(*data, boxes.spans[lane[0]], boxes.costs[lane[0]], lane[1]),
            list(zip(self._lanes(boxes), self._works, strict=False)),
            self._run.threads,
        )
        self.seconds += len(boxes.costs) * self._seconds_to_price

    def _link(self, boxes: Boxes, other: Neighbour) -> None:
        side, links = other.side, np.zeros(len(boxes.costs), np.int64)
        beyond = self._cutoff - boxes.costs - boxes.beyond[:, 1 - side]

        def link(rows: slice) -> None:
            stack = np.empty(_STACK, np.int64), np.empty(_STACK)
            link_boxes(boxes.spans[rows], other, beyond[rows], links[rows], *stack)

        in_parallel(link, self._lanes(boxes), self._run.threads)
        boxes.beyond[:, side], boxes.links[:, side] = beyond, links
        self.seconds += boxes.spans.size * 2e-8 * (1 + len(other.spans) ** 0.4)

    def _lanes(self, boxes: Boxes) -> list[slice]:
        count = len(boxes.costs)
        lanes = min(len(self._works), 1 + count // _WORTH_A_THREAD)
        return [slice(k * count // lanes, (k + 1) * count // lanes) for k in range(lanes)]

    def _neighbours(self, period: int) -> tuple[Neighbour, Neighbour]:
        """Beyond each end of the horizon lies one box, which costs nothing and suits any other."""
        rise, fall = self._statement.rise, self._statement.fall
        free = np.full(rise.shape[1], np.inf)

        def seen(other: int, side: int) -> Neighbour:
            if not 0 <= other < len(self._boxes):
                spans, ranges, totals = self._edge
                return Neighbour(spans, ranges, totals[side], side, free, free)
            ranges, totals = self._trees[other]
            ramps = (fall[other], rise[other]) if side else (rise[period], fall[period])
            return Neighbour(self._boxes[other].spans, ranges, totals[side], side, *ramps)

        return seen(period - 1, 0), seen(period + 1, 1)


def _tree_of(boxes: Boxes) -> tuple[np.ndarray, np.ndarray]:
    """The inner nodes' ranges, and every node's total for both sides."""
    count, columns = boxes.spans.shape
    inner = inner_nodes(count)
    ranges, totals = np.empty((inner, columns, 2)), np.full((2, FAN * inner + 1), np.inf)
    totals[:, inner : inner + count] = boxes.costs + boxes.beyond.T
    fill_tree(boxes.spans, ranges, totals)
    return ranges, totals
