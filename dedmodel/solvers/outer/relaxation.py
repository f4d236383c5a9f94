"""A MILP that relaxes a program, and can be tightened at any point.

Each quadratic form is rotated into a sum of squares. Every nonlinear term is then a function of
one variable, and gives way to a polyline. A row with two limits becomes two rows. Whatever
rounding could cost is given back to the rows, so that no point of the program is cut off.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from dedmodel.polling import polled
from dedmodel.solvers.arrays.program import Program, UnreadableError
from dedmodel.solvers.arrays.ranges import implied_bounds
from dedmodel.solvers.outer.polyline import Polyline

_EIGENVALUE_ERROR = 1e-14  # of the largest one


class _Side(NamedTuple):
    """One limit of a nonlinear row: ``sign * row <= limit``."""

    row: int
    sign: float
    limit: float
    polylines: list[Polyline]


class Relaxation:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._rotations: list[tuple[np.ndarray, np.ndarray]] = []  # new variables: weights @ x
        self._low, self._high = (ends.tolist() for ends in implied_bounds(program))
        self._doubts: dict[int, float] = defaultdict(float)  # how far rotation may move a row
        terms = defaultdict(list)
        for row, column, *term in (*self._squares(), *self._curved()):
            if not np.isfinite(self._high[column] - self._low[column]):
                named = column < len(program.variables)
                name = program.variables[column].name if named else "a variable"
                raise UnreadableError(f"{name} is in a nonlinear term, and so needs two bounds")
            terms[row].append((column, *term))
        self._linear_rows = np.setdiff1d(np.arange(len(program.row_low)), list(terms))
        self._sides = []
        limits = {1.0: np.append(program.row_high, 0), -1.0: np.append(-program.row_low, np.inf)}
        for row in polled(sorted({*terms, len(program.row_low)})):
            for sign, limit in limits.items():
                if np.isfinite(limit[row]):
                    polylines = [
                        Polyline(j, shape, sign * weight, rate, shift, self._low[j], self._high[j])
                        for j, shape, weight, rate, shift in polled(terms[row])
                    ]
                    self._sides.append(_Side(row, sign, limit[row], polylines))

    def tighten(self, x: np.ndarray) -> bool:
        """Add knots at `x`, and say whether any is new.

        Knots that cost binaries go only into the objective, and the rows that `x` breaks.
        """
        rows, changed = self._program.rows(x), False
        points = np.append(x, [weights @ x[columns] for columns, weights in self._rotations])
        for side in self._sides:
            matters = side is self._sides[-1] or side.sign * rows[side.row] > side.limit + 1e-8
            for polyline in side.polylines:
                if matters or polyline.is_convex:
                    changed |= polyline.add_knot(points[polyline.column])
        return changed

    def give_up_sines(self) -> None:
        """Flatten every sine for good, which saves its binaries."""
        for side in self._sides:
            for polyline in side.polylines:
                if polyline.shape == "sin":
                    polyline.knots, polyline.frozen = np.zeros(0), True

    def milp(self) -> Program:
        """Its first columns are the program's own."""
        program = self._program
        integer = [*program.integer.tolist(), *[False] * len(self._rotations)]
        draft = _Draft(self._low.copy(), self._high.copy(), integer)
        for row in polled(self._linear_rows.tolist()):
            draft.add_row(self._linear_part(row, 1.0), program.row_low[row], program.row_high[row])
        for column, (columns, weights) in enumerate(self._rotations, len(program.low)):
            draft.add_row([*zip(columns, weights, strict=True), (column, -1.0)], 0.0, 0.0)
        for side in polled(self._sides, 16):
            entries, constant = self._linear_part(side.row, side.sign), -self._doubts[side.row]
            for polyline in polled(side.polylines):
                start, steps = draft.add_polyline(polyline)
                entries += steps
                constant += start
            draft.add_row(entries, -np.inf, side.limit - constant)
        return draft.finished(offset=program.offset + constant)

    def _linear_part(self, row: int, sign: float) -> list[tuple[int, float]]:
        linear = self._program.linear
        span = slice(*linear.indptr[row : row + 2])
        return list(
            zip(linear.indices[span].tolist(), (sign * linear.data[span]).tolist(), strict=True)
        )

    def _curved(self) -> Iterator[tuple[Any, ...]]:
        for row, column, is_sine, *numbers in zip(
            *(a.tolist() for a in self._program.curved), strict=True
        ):
            yield row, column, "sin" if is_sine else "exp", *numbers

    def _squares(self) -> Iterator[tuple[Any, ...]]:
        rows, firsts, seconds, weights = self._program.products
        for start, stop in pairwise([*np.unique(rows, return_index=True)[1], len(rows)]):
            row, span = int(rows[start]), slice(start, stop)
            first, second, weight = firsts[span], seconds[span], weights[span]
            mixed = np.union1d(first[first != second], second[first != second])
            alone = ~np.isin(first, mixed)
            for column, factor in zip(first[alone].tolist(), weight[alone].tolist(), strict=True):
                yield row, column, "square", factor, 1.0, 0.0
            form = np.zeros((len(mixed), len(mixed)))
            np.add.at(
                form,
                tuple(np.searchsorted(mixed, [first[~alone], second[~alone]])),
                weight[~alone] / 2,
            )
            factors, axes = np.linalg.eigh(form + form.T)
            noise = _EIGENVALUE_ERROR * np.abs(factors).max(initial=0)
            if noise:
                self._doubts[row] = 2 * noise * np.square(self._ends(mixed)).max(axis=0).sum()
            for factor, axis in zip(factors.tolist(), axes.T, strict=True):
                if abs(factor) > noise:
                    yield row, self._add_rotation(mixed, axis), "square", factor, 1.0, 0.0

    def _add_rotation(self, columns: np.ndarray, weights: np.ndarray) -> int:
        columns, weights = columns[weights != 0], weights[weights != 0]
        ends = weights * self._ends(columns)
        self._rotations.append((columns, weights))
        margin = _EIGENVALUE_ERROR * np.abs(ends).sum()
        self._low.append(ends.min(axis=0).sum() - margin)
        self._high.append(ends.max(axis=0).sum() + margin)
        return len(self._low) - 1

    def _ends(self, columns: np.ndarray) -> np.ndarray:
        return np.array([[self._low[j] for j in columns], [self._high[j] for j in columns]])


class _Draft:
    """A linear program in the making. Its last row becomes the objective."""

    def __init__(self, low: list[float], high: list[float], integer: list[bool]) -> None:
        self._low, self._high, self._integer = low, high, integer
        self._entries: list[tuple[int, float]] = []
        self._starts = [0]
        self._limits: list[tuple[float, float]] = []

    def add_row(self, entries: list[tuple[int, float]], low: float, high: float) -> None:
        self._entries += entries
        self._starts.append(len(self._entries))
        self._limits.append((low, high))

    def add_polyline(self, polyline: Polyline) -> tuple[float, list[tuple[int, float]]]:
        """The polyline as a constant and steps. Where it bends down, a binary keeps their order."""
        start, widths, slopes = polyline.segments()
        if not len(widths):
            return start, []
        steps = [self._add_column(width) for width in widths.tolist()]
        self.add_row(
            [(polyline.column, 1.0), *((k, -1.0) for k in steps)], polyline.low, polyline.low
        )
        bends = np.flatnonzero(np.diff(slopes) < 0) + 1
        runs = [slice(*ends) for ends in pairwise([0, *bends, len(steps)])]
        for before, after in pairwise(runs):
            passed = self._add_column(1.0, integer=True)
            for run, limits in ((before, (0.0, np.inf)), (after, (-np.inf, 0.0))):
                self.add_row(
                    [*((k, 1.0) for k in steps[run]), (passed, -widths[run].sum())], *limits
                )
        return start, list(zip(steps, slopes.tolist(), strict=True))

    def finished(self, offset: float) -> Program:
        columns, weights = np.array(self._entries).T
        shape = len(self._limits), len(self._low)
        linear = csr_array((weights.copy(), columns.astype(int), self._starts), shape=shape)
        row_low, row_high = np.array(self._limits)[:-1].T.copy()
        low, high, integer = np.array(self._low), np.array(self._high), np.array(self._integer)
        return Program(low, high, integer, row_low, row_high, linear, offset)

    def _add_column(self, high: float, integer: bool = False) -> int:
        self._low.append(0.0)
        self._high.append(high)
        self._integer.append(integer)
        return len(self._low) - 1
