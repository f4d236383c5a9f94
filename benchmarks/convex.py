"""Large convex cases: `dedkit.solve`, audit and bound included, beside PIQP on bare matrices."""

import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import piqp
from common import distinct_fleet, header, percent, row, run_parts, with_units
from scipy import sparse

import dedkit

_REPEATS = 3


def convex_fleet(units: int, hours: int) -> dedkit.Problem:
    """Distinct copies of ded10's units without valve points, over days that differ a little."""
    problem = with_units(distinct_fleet(units // 10), lambda _: {"valve_amp": 0.0})
    level = np.random.default_rng(hours).uniform(0.915, 0.925, hours)
    return problem.replace(demand=np.resize(problem.demand, hours) * level)


def bare_piqp(problem: dedkit.Problem) -> Callable[[], float]:
    """A function that solves matrices made beforehand, at PIQP's own settings, for the cost."""
    periods, count = problem.periods, len(problem.units)

    def each(key: str, times: int = periods) -> np.ndarray:
        return np.tile([float(getattr(unit, key)) for unit in problem.units], times)

    steps = sparse.eye(periods - 1, periods, 1) - sparse.eye(periods - 1, periods)
    matrices = (
        *(sparse.diags(2 * each("c2"), format="csc"), each("c1")),
        *(sparse.kron(sparse.eye(periods), np.ones((1, count)), "csc"), np.array(problem.demand)),
        sparse.kron(steps, sparse.eye(count), "csc"),
        *(-each("ramp_down", periods - 1), each("ramp_up", periods - 1)),
        *(each("p_min"), each("p_max")),
    )
    fixed = each("c0").sum()

    def solve() -> float:
        solver = piqp.SparseSolver()
        solver.setup(*matrices)
        assert solver.solve() == piqp.PIQP_SOLVED
        return solver.result.info.primal_obj + fixed

    return solve


def _timed(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    started = time.perf_counter()
    answer = work(*arguments)
    return time.perf_counter() - started, answer


def _compare(*sizes: tuple[int, int]) -> None:
    header("Units by hours", "PIQP alone, s", "dedkit, s", "Ratio", "Costs differ by", "Proven gap")
    dedkit.solve(convex_fleet(10, 2))
    for units, hours in sizes:
        problem = convex_fleet(units, hours)
        peer = bare_piqp(problem)
        runs = [(*_timed(peer), *_timed(dedkit.solve, problem)) for _ in range(_REPEATS)]
        theirs, ours = (statistics.median(run[k] for run in runs) for k in (0, 2))
        _, cost, _, result = runs[-1]
        assert result.status == "optimal"
        times = f"{theirs:.2f}", f"{ours:.2f}", f"{ours / theirs:.2f}"
        row(
            f"{units} by {hours:,}",
            *times,
            percent(result.cost / cost - 1, 7),
            percent(result.gap, 7),
        )


def small() -> None:
    _compare((50, 168))


def large() -> None:
    _compare((500, 168), (50, 1680))


if __name__ == "__main__":
    run_parts(__doc__, small, large)
