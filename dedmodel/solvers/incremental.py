"""A program that gains rows between solves, as when only the lines that overload are stated."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from dedmodel.run import Run
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.continuous import solve_continuous
from dedmodel.solvers.engine import Engine
from dedmodel.solvers.highs import solve_with_proof
from dedmodel.solvers.outer.loop import solve_program
from dedmodel.solvers.solution import INFEASIBLE, Solution
from dedmodel.solvers.stretches import stitched_basis


class Incremental:
    """An LP is solved again from its last basis, and any other program from its last values.

    Given the period of each variable, a long LP is first solved stretch by stretch.
    """

    def __init__(
        self, program: Program, periods: np.ndarray | None = None, start: np.ndarray | None = None
    ) -> None:
        self.program, self._periods = program, periods
        self._engine: Engine | None = None
        self._values = start

    def add_rows(self, matrix: Any, low: np.ndarray, high: np.ndarray) -> range:
        """Add ``low <= matrix @ x <= high``, and return the places of these rows' duals."""
        matrix, first = csr_array(matrix, dtype=float), len(self.program.row_low)
        self.program = self.program.with_rows(matrix, low, high)
        if self._engine:
            self._engine.add_rows(matrix, np.asarray(low, float), np.asarray(high, float))
        return range(first, len(self.program.row_low))

    def set_bounds(self, columns: np.ndarray, low: np.ndarray, high: np.ndarray) -> None:
        lows, highs = self.program.low.copy(), self.program.high.copy()
        lows[columns], highs[columns] = low, high
        self.program = replace(self.program, low=lows, high=highs)
        if self._engine:
            changed = np.unique(columns)
            self._engine.set_bounds(changed, lows[changed], highs[changed])

    def solve(self, run: Run) -> Solution:
        program = self.program
        if program.has_crossed_limits:
            return INFEASIBLE
        if run.expired:
            return Solution("limit")
        if program.is_linear and not program.integer.any():
            self._engine = self._engine or self._started_engine(run)
            return solve_with_proof(self._engine, program, run)
        solve = solve_program if program.integer.any() else solve_continuous
        solution = solve(program, run, self._values)
        self._values = solution.values
        return solution

    def _started_engine(self, run: Run) -> Engine:
        periods = self._periods
        basis = None if periods is None else stitched_basis(self.program, periods, run)
        engine = Engine(self.program, {})
        if basis:
            engine.start_at(basis)
        return engine
