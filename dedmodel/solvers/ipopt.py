"""Ipopt, in process through cyipopt, with exact first and second derivatives."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from dedmodel import clock
from dedmodel.run import Run
from dedmodel.solvers.arrays.derivatives import Derivatives
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.arrays.ranges import uncrossed
from dedmodel.solvers.solution import Solution

_OPTIONS = {
    "sb": "yes",  # no banner
    "print_level": 0,
    "option_file_name": "",  # a stray ipopt.opt must not change results
    "bound_relax_factor": 0.0,
    "tol": 1e-9,
    "constr_viol_tol": 1e-8,
    "acceptable_tol": 1e-7,
    "acceptable_constr_viol_tol": 1e-7,
    "acceptable_iter": 5,
    "min_refinement_steps": 0,  # a solve costs MUMPS half as much as a factorisation
    "max_iter": 300,
    "mu_strategy": "adaptive",
}
# Start close to the given point: pushed deep into a concave arch, an output may not return.
STAY_NEAR = {"bound_push": 1e-5, "bound_frac": 1e-5, "mu_strategy": "monotone", "mu_init": 1e-3}
_CONVERGED = (0, 1, 3, 6)  # solved, acceptable, no step left to take, square problem solved
_STOPPED = (5, -1, -4, -5)  # on request, or at a limit of iterations or time
_TYPICAL_SLOPE = 10.0


def has_ipopt() -> bool:
    try:
        with clock.loading():
            import cyipopt  # noqa: F401
    except ImportError:
        return False
    return True


def run_ipopt(
    program: Program,
    run: Run,
    start: np.ndarray | None = None,
    *,
    derivatives: Derivatives | None = None,
    ipopt_options: Mapping[str, Any] | None = None,
    restorations: float = math.inf,
) -> Solution:
    """A local optimum near `start`, which may hold NaN. Integer variables are relaxed.

    The values are Ipopt's last iterate, whatever the status: check them before use. Pass the
    same `derivatives` again to solve the same rows within other bounds. It gives up when
    it must restore feasibility more often than `restorations`.
    """
    import cyipopt

    if program.has_crossed_limits:
        return Solution("failed", message="Ipopt: the bounds cross")
    if run.expired:
        return Solution("limit")
    start = program.starting_from(start)
    callbacks = Callbacks(program, derivatives or Derivatives(program), run, restorations)
    limits = *uncrossed(program.low, program.high), *uncrossed(program.row_low, program.row_high)
    problem = cyipopt.Problem(len(start), len(program.row_low), callbacks, *limits)
    scale = _objective_scale(callbacks.gradient(start))
    options = {**_OPTIONS, "obj_scaling_factor": scale, **(ipopt_options or {})}
    for name, value in options.items():
        problem.add_option(name, value)
    with np.errstate(over="ignore", invalid="ignore"):  # Ipopt backs away from such trial points
        values, info = problem.solve(start)
    problem.close()
    status, message = info["status"], f"Ipopt: {info['status_msg'].decode()}"
    if not (np.isfinite(values).all() and np.isfinite(info["mult_g"]).all()):
        return Solution("failed", message=message)
    values = values.clip(program.low, program.high)
    return Solution(
        "optimal" if status in _CONVERGED else "limit" if status in _STOPPED else "failed",
        values,
        float(program.rows(values)[-1]),
        row_duals=-info["mult_g"],
        program=program,
        message=message,
    )


def _objective_scale(gradient: np.ndarray) -> float:
    """Ipopt scales a steep objective down to slopes of 100, but never a flat one up."""
    slopes = np.abs(gradient[gradient != 0])
    if not len(slopes):
        return 1.0
    return float(_TYPICAL_SLOPE / np.median(slopes) * max(1.0, slopes.max() / 100))


class Callbacks:
    """The functions that cyipopt calls, under the names that it expects."""

    def __init__(
        self, program: Program, derivatives: Derivatives, run: Run, restorations: float = math.inf
    ) -> None:
        self._program, self._derivatives, self._run = program, derivatives, run
        pattern = derivatives.jacobian_pattern
        self._objective_from = int(np.searchsorted(pattern.rows, len(program.row_low)))
        self._rows = _Remembering(program.rows)
        self._slopes = _Remembering(derivatives.jacobian)
        self._restoring, self._restorations_left = 0, restorations

    def objective(self, x: np.ndarray) -> float:
        return self._rows(x)[-1]

    def constraints(self, x: np.ndarray) -> np.ndarray:
        return self._rows(x)[:-1]

    def gradient(self, x: np.ndarray) -> np.ndarray:
        gradient, tail = np.zeros(len(x)), slice(self._objective_from, None)
        gradient[self._derivatives.jacobian_pattern.columns[tail]] = self._slopes(x)[tail]
        return gradient

    def jacobianstructure(self) -> tuple[np.ndarray, np.ndarray]:
        pattern = self._derivatives.jacobian_pattern
        return pattern.rows[: self._objective_from], pattern.columns[: self._objective_from]

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        return self._slopes(x)[: self._objective_from]

    def hessianstructure(self) -> tuple[np.ndarray, np.ndarray]:
        return self._derivatives.hessian_pattern.rows, self._derivatives.hessian_pattern.columns

    def hessian(self, x: np.ndarray, multipliers: np.ndarray, on_objective: float) -> np.ndarray:
        return self._derivatives.hessian(x, np.append(multipliers, on_objective))

    def intermediate(self, restoring: int, *_: float) -> bool:
        """Whether to go on."""
        self._restorations_left -= restoring > self._restoring
        self._restoring = restoring
        return self._restorations_left >= 0 and not self._run.expired


class _Remembering:
    """Ipopt asks for the objective and the constraints apart, though at the same point."""

    def __init__(self, function: Any) -> None:
        self._function, self._x, self._value = function, np.zeros(0), np.zeros(0)

    def __call__(self, x: np.ndarray) -> np.ndarray:
        if not np.array_equal(x, self._x):
            self._x, self._value = x.copy(), self._function(x)
        return self._value
