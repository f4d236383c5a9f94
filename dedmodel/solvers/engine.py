"""One instance of HiGHS, on one thread, that is spoken to in the program's own units."""

import threading
from collections.abc import Mapping
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from dedmodel.run import Run
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.arrays.scaling import Scaling
from dedmodel.solvers.solution import Status
from dedmodel.threads import watched

_Ending = highspy.HighsModelStatus
_STATUSES: dict[Any, Status] = {
    _Ending.kOptimal: "optimal",
    _Ending.kInfeasible: "infeasible",
    _Ending.kTimeLimit: "limit",
    _Ending.kIterationLimit: "limit",
    _Ending.kSolutionLimit: "limit",
    _Ending.kInterrupt: "limit",
}


class Basis(NamedTuple):
    """HiGHS's status of each variable and each row, in arrays of objects."""

    columns: np.ndarray
    rows: np.ndarray

    @classmethod
    def of_slacks(cls, program: Program) -> "Basis":
        status, (height, width) = highspy.HighsBasisStatus, program.linear.shape
        return cls(
            np.full(width, status.kLower, object), np.full(height - 1, status.kBasic, object)
        )


class Engine:
    """What it reports is HiGHS's word, which its callers have yet to check."""

    def __init__(self, program: Program, options: Mapping[str, Any]) -> None:
        if not program.is_quadratic or (program.integer.any() and not program.is_linear):
            raise ValueError("HiGHS solves LP, MILP and QP only")
        self._program, self._scaling = program, Scaling(program)
        self._highs, self._stop = highspy.Highs(), threading.Event()
        # HiGHS drops smaller coefficients. Its branch and bound takes the same figure for zero.
        self._smallest = 1e-9 if program.integer.any() else 1e-12
        self.set({"output_flag": False, "threads": 1, "small_matrix_value": self._smallest})
        self.set(options)
        self._cost_factor = self._scaling.cost_factor(program.slopes(program.middle()))
        self._accepted = self._pass_model() != highspy.HighsStatus.kError
        highs, stop = self._highs, self._stop
        for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
            callback.subscribe(lambda event: event.interrupt(stop.is_set()))

    def set(self, options: Mapping[str, Any]) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise ValueError(f"HiGHS refuses the option {name}={value!r}")

    def add_rows(self, matrix: csr_array, low: np.ndarray, high: np.ndarray) -> None:
        rows = self._scaling.rows(matrix, low, high, self._smallest)
        self._row_factors: np.ndarray = np.append(self._row_factors, rows.factors)
        added = self._highs.addRows(
            len(low), rows.low, rows.high, rows.matrix.nnz, *_compressed(rows.matrix)
        )
        self._accepted &= added != highspy.HighsStatus.kError

    def set_bounds(self, columns: np.ndarray, low: np.ndarray, high: np.ndarray) -> None:
        units = self._scaling.units[columns]
        self._highs.changeColsBounds(
            len(columns), columns.astype(np.int32), low / units, high / units
        )

    def fit_costs(self, objective: float) -> None:
        """Scale a linear objective anew, now that its value is roughly known."""
        self._cost_factor = self._scaling.cost_factor(self._program.costs, objective)
        costs = self._cost_factor * self._program.costs * self._scaling.units
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        self._highs.changeObjectiveOffset(self._cost_factor * self._program.offset)

    def overscaling(self, objective: float) -> float:
        """How many times larger the costs are than `fit_costs` would make them."""
        return self._cost_factor / self._scaling.cost_factor(self._program.costs, objective)

    def start_from(self, start: np.ndarray) -> None:
        """HiGHS completes a start that has NaN in it."""
        known = np.flatnonzero(np.isfinite(start)).astype(np.int32)
        scaled = start.clip(self._program.low, self._program.high) / self._scaling.units
        self._highs.setSolution(len(known), known, scaled[known])

    def basis(self) -> Basis:
        found = self._highs.getBasis()
        return Basis(np.fromiter(found.col_status, object), np.fromiter(found.row_status, object))

    def start_at(self, basis: Basis) -> None:
        stated = highspy.HighsBasis()
        stated.valid, stated.alien = True, False  # else HiGHS factorises it once more, to mend it
        stated.col_status, stated.row_status = basis.columns.tolist(), basis.rows.tolist()
        self._highs.setBasis(stated)

    def start_like(self, other: "Engine") -> None:
        """From the basis of another program; HiGHS declines one of another shape."""
        self._highs.setBasis(other._highs.getBasis())

    def forget(self) -> None:
        """Make the next solve start afresh."""
        self._highs.clearSolver()

    def solve(self, run: Run) -> Status:
        if not self._accepted:
            return "failed"
        self._stop.clear()
        self.set({"time_limit": self._highs.getRunTime() + run.seconds_left})
        watched(self._run, run, self._stop.set)
        ending = self._highs.getModelStatus()
        if ending == _Ending.kUnboundedOrInfeasible and self._scaling.is_boxed:
            return "infeasible"
        return _STATUSES.get(ending, "failed")

    @property
    def message(self) -> str:
        ending = self._highs.modelStatusToString(self._highs.getModelStatus())
        return f"HiGHS: {ending}" if self._accepted else "HiGHS refuses the model's numbers"

    @property
    def blur(self) -> float:
        """The most of the objective that costs below the tree's tolerance can add up to."""
        if not self._program.costs.any():
            return 0.0
        tolerance = self._highs.getOptions().mip_feasibility_tolerance / 10  # on duals
        return tolerance * float(self._scaling.reach.sum()) / self._cost_factor

    @property
    def iterations(self) -> int:
        return self._highs.getInfo().simplex_iteration_count

    def values(self) -> np.ndarray | None:
        feasible = self._highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        if not (feasible or self._highs.getModelStatus() == _Ending.kOptimal):
            return None
        return np.array(self._highs.getSolution().col_value) * self._scaling.units

    def duals(self) -> np.ndarray | None:
        found = self._highs.getSolution()
        if not found.dual_valid:
            return None
        return np.array(found.row_dual) * self._row_factors / self._cost_factor

    def tree_bound(self) -> float:
        return self._highs.getInfo().mip_dual_bound / self._cost_factor

    def ray(self, run: Run) -> np.ndarray | None:
        """Row weights that show an LP to be infeasible. Finding them may take another solve."""
        find = self._highs.getDualRay  # type: ignore[attr-defined]
        _, exists, ray = watched(find, run, self._stop.set)
        return ray * self._row_factors if exists else None

    def _run(self) -> None:
        failed = self._highs.run() == highspy.HighsStatus.kError
        if failed and self._highs.getModelStatus() == _Ending.kNotset:
            # A named solver has started this thread's pool of workers at another size: share it.
            self.set({"threads": 0})
            self._highs.run()

    def _pass_model(self) -> highspy.HighsStatus:
        program, scaling, factor = self._program, self._scaling, self._cost_factor
        rows = scaling.rows(program.linear[:-1], program.row_low, program.row_high, self._smallest)
        self._row_factors = rows.factors
        (_, first, second, weight), (height, width) = program.products, rows.matrix.shape
        weight = weight * scaling.units[first] * scaling.units[second]
        curvature = factor * weight * np.where(first == second, 2, 1)
        hessian = csc_array((curvature, (first, second)), shape=(width, width))
        return self._highs.passModel(
            width,
            height,
            rows.matrix.nnz,
            hessian.nnz,
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.HessianFormat.kTriangular),
            int(highspy.ObjSense.kMinimize),
            factor * program.offset,
            factor * program.costs * scaling.units,
            scaling.low,
            scaling.high,
            rows.low,
            rows.high,
            *_compressed(rows.matrix),
            *_compressed(hessian),
            program.integer.astype(np.int32),
        )


def _compressed(matrix: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
