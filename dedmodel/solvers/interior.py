"""Mehrotra's predictor-corrector method, for large convex programs and for want of Ipopt.

Ipopt's linear solver spends most of its time on the overhead of a long horizon's many tiny
pivots. Here the same equations are factorised by SuperLU without pivoting, and the off-diagonal
Hessian of the losses is left to conjugate gradients. There is no line search and so no promise
of convergence: callers check the answer, and turn to Ipopt if it fails.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array
from scipy.sparse.linalg import splu

from dedmodel.run import Run
from dedmodel.solvers.arrays.derivatives import Derivatives
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.solution import Solution

_MOST_ITERATIONS = 80
_MOST_CONJUGATE_STEPS = 50
_REGULARISATION = 1e-9  # makes the matrix quasi-definite, so that any pivot order works
_TO_BOUNDARY = 0.995
_SIDES = np.array([[1.0], [-1.0]])  # how the room to the lower and the upper bound moves

Solve = Callable[[np.ndarray], np.ndarray]


def run_interior(program: Program, run: Run, derivatives: Derivatives) -> Solution:
    """The last iterate and its multipliers, from a start in the middle of the bounds."""
    if (program.low > program.high).any() or (program.row_low > program.row_high).any():
        return Solution("failed")
    with np.errstate(all="ignore"):
        method, converged = _Method(program, derivatives), False
        try:
            for _ in range(_MOST_ITERATIONS):
                if run.expired or (converged := method.step()):
                    break
        except (RuntimeError, FloatingPointError):  # singular, or diverged
            pass
    values = method.point[: len(program.low)].clip(program.low, program.high)
    return Solution(
        "optimal" if converged else "limit" if run.expired else "failed",
        values,
        float(program.rows(values)[-1]),
        row_duals=method.duals / method.scale,
        constraints=program.constraints,
    )


class _Method:
    """The point holds the variables, then one slack per row that equals the row's value."""

    def __init__(self, program: Program, derivatives: Derivatives) -> None:
        self._program, self._derivatives = program, derivatives
        limits = np.array([[*program.low, *program.row_low], [*program.high, *program.row_high]])
        self._moves = limits[0] < limits[1]
        self._bounded = np.isfinite(limits) & self._moves
        x = program.middle()
        margin = np.minimum((limits[1] - limits[0]) / 4, 10.0)
        self.point = np.append(x, program.rows(x)[:-1]).clip(*(limits + _SIDES * margin))
        self._room = np.where(self._bounded, _SIDES * (self.point - limits), 1.0)
        slopes = np.abs(derivatives.jacobian_matrix(x)[[-1]].data)
        self.scale = 10 / np.median(slopes[slopes > 0]) if slopes.any() else 1.0
        self._pressure = self._bounded * 10 * np.median(self._room) / self._room
        self.duals = np.zeros(len(program.row_low))
        self._factoriser = _Factoriser()

    def step(self) -> bool:
        """Take one step, or return True if the point is optimal already."""
        width, room, pressure = len(self._program.low), self._room, self._pressure
        x, weights = self.point[:width], np.append(-self.duals, self.scale)
        rows, jacobian = self._program.rows(x), self._derivatives.jacobian_matrix(x)
        slope, missing = np.append(weights @ jacobian, self.duals), self.point[width:] - rows[:-1]
        products = room * pressure
        unbalanced = np.abs(slope - pressure[0] + pressure[1])[self._moves].max(initial=0)
        if (
            np.abs(missing).max(initial=0) <= 1e-7
            and unbalanced <= 1e-7
            and products.sum() <= 1e-11 * max(abs(self.scale * rows[-1]), 1.0)
        ):
            return True
        newton = self._newton(x, weights, jacobian[:-1], missing)

        def direction(target: np.ndarray) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
            move, dual_move = newton(target[0] / room[0] - target[1] / room[1] - slope)
            widening = _SIDES * move * self._bounded
            easing = (target - pressure * widening) / room - pressure
            fastest = np.fmax(-widening / room, -easing / pressure).max()
            return min(1.0, _TO_BOUNDARY / max(fastest, 1e-9)), move, dual_move, easing

        length, move, _, easing = direction(np.zeros_like(room))
        widening = _SIDES * move * self._bounded
        predicted = ((room + length * widening) * (pressure + length * easing)).sum()
        centre = (predicted / products.sum()) ** 3 * products.sum() / self._bounded.sum()
        target = np.where(self._bounded, max(centre, 1e-13) - length * widening * easing, 0.0)
        length, move, dual_move, easing = direction(target)
        if not np.isfinite(move).all() or not np.abs(dual_move).max(initial=0) < 1e14:
            raise FloatingPointError
        self.point += length * move
        self.duals += length * dual_move
        room += length * _SIDES * move * self._bounded
        pressure += length * easing
        return False

    def _newton(
        self, x: np.ndarray, weights: np.ndarray, jacobian: csr_array, missing: np.ndarray
    ) -> Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]:
        """The Newton equations, factorised: from a force to the moves of point and duals."""
        width, derivatives = len(x), self._derivatives
        barrier = (self._pressure / self._room).sum(axis=0)
        free = self._moves[:width].astype(float)
        give = np.where(self._moves[width:], 1 / (barrier[width:] + 1e-14), 0.0)
        triangle = derivatives.hessian_pattern.matrix(derivatives.hessian(x, weights))
        diagonal = triangle.diagonal()
        stiffness = diagonal.clip(0) + barrier[:width] + _REGULARISATION
        jacobian.data *= free[jacobian.indices]
        blocks = [
            [diags_array(stiffness), jacobian.T],
            [jacobian, diags_array(-give - _REGULARISATION)],
        ]
        solve = self._factoriser.factorise(block_array(blocks, format="csc"))

        def coupling(move: np.ndarray) -> np.ndarray:
            move = move[:width]
            force = free * (triangle @ move + move @ triangle - 2 * diagonal * move)
            return np.append(force, np.zeros(len(give)))

        def newton(force: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            right = np.append(free * force[:width], missing + give * force[width:])
            move, dual_drop = np.split(_conjugate_gradients(solve, coupling, right), [width])
            return np.append(move, give * (force[width:] + dual_drop)), -dual_drop

        return newton


class _Factoriser:
    """Factorises matrices of one pattern, keeping the pivot order that it found for the first."""

    def __init__(self) -> None:
        self._order: np.ndarray | None = None

    def factorise(self, matrix: csr_array) -> Solve:
        settings = {
            "diag_pivot_thresh": 0,
            "relax": 1,
            "panel_size": 2,
            "options": {"SymmetricMode": True},
        }
        if (order := self._order) is None:
            factors = splu(matrix, "MMD_AT_PLUS_A", **settings)
            self._order = np.argsort(factors.perm_c)
            solve = factors.solve
        else:
            factors, back = splu(matrix[:, order][order], "NATURAL", **settings), np.argsort(order)

            def solve(right: np.ndarray) -> np.ndarray:
                return factors.solve(right[order])[back]

        def solve_and_correct(right: np.ndarray) -> np.ndarray:
            answer = solve(right)
            return answer + solve(right - matrix @ answer)

        return solve_and_correct


def _conjugate_gradients(solve: Solve, coupling: Solve, right: np.ndarray) -> np.ndarray:
    """Solve ``(K + coupling) answer = right``, given the means to `solve` with K alone."""
    answer = solve(right)
    residual = -coupling(answer)
    search = pushed = np.zeros_like(right)  # pushed is K times the search direction
    first = last = np.inf
    for _ in range(_MOST_CONJUGATE_STEPS if np.abs(residual).max() > 1e-11 else 0):
        guess = solve(residual)
        size = float(residual @ guess)
        first = size if first == np.inf else first
        if size <= 1e-5 * first or size <= 0:
            break
        search, pushed, last = guess + size / last * search, residual + size / last * pushed, size
        force = pushed + coupling(search)
        if (curvature := search @ force) <= 0:
            break
        answer, residual = answer + size / curvature * search, residual - size / curvature * force
    return answer
