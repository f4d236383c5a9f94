"""Dispatch on a grid: beside PyPSA, at the largest sizes, and with valve points."""

import statistics
import time

import in_pypsa
import pglib_cases
from common import TARGETS, header, percent, row, run_parts
from scale import measure

import dedkit

SECURED_CASE, WIDENING = "case1354_pegase", 2.0
WIDER = {"L434": 3.5}  # no dispatch relieves it after the loss of L76
_REPEATS = 3  # of dedkit's solve, which is too short to time once


def timed(problem: dedkit.Problem) -> tuple[dedkit.Result, float]:
    """The whole of `dedkit.solve`, with its audit."""
    seconds = []
    for _ in range(_REPEATS):
        started = time.perf_counter()
        result = dedkit.solve(problem)
        seconds.append(time.perf_counter() - started)
    assert result.status == "optimal", result
    return result, statistics.median(seconds)


def beside_pypsa(label: str, problem: dedkit.Problem, outages: list[str] | None = None) -> None:
    (result, seconds), peer = timed(problem), in_pypsa.solve(problem, outages)
    costs = f"{result.cost:,.2f}", f"{peer.cost:,.2f}" if peer.cost else "none"
    row(label, *costs, f"{seconds:.2f}", f"{peer.seconds:.1f}", f"{peer.seconds / seconds:.0f}")


def days() -> None:
    header("The day on", "Cost", "PyPSA's cost", "Seconds", "PyPSA's seconds", "Times sooner")
    for name in "case1354_pegase", "case2869_pegase":
        beside_pypsa(f"`{name}`", pglib_cases.day(pglib_cases.load(name)))


def secured() -> dedkit.Problem:
    """PyPSA has one limit for each line, so the emergency limits are the normal ones."""
    problem = pglib_cases.load(SECURED_CASE)
    lines = [
        line.replace(limit=WIDER.get(line.name, WIDENING) * line.limit, emergency_limit=None)
        for line in problem.lines
    ]
    return problem.replace(lines=lines, contingencies="all")


def security() -> None:
    problem = secured()
    outages = [problem.lines[k].name for k in problem.outages]
    header("N-1 on", "Cost", "PyPSA's cost", "Seconds", "PyPSA's seconds", "Times sooner")
    label = f"`{SECURED_CASE}`, {len(outages):,} contingencies, limits times {WIDENING:g}"
    beside_pypsa(label, problem, outages)


def largest() -> None:
    header("Case", "Status", "Cost", "Seconds to read", "Seconds to solve", "MB")
    for name, whole_day in ("case9241_pegase", True), ("case78484_epigrids", False):
        started = time.perf_counter()
        problem = pglib_cases.load(name)
        reading = time.perf_counter() - started
        result, megabytes = measure(pglib_cases.day(problem) if whole_day else problem)
        figures = f"{result.cost:,.2f}", f"{reading:.1f}", f"{result.seconds:.1f}"
        label = f"`{name}`, {'the day' if whole_day else 'one period'}"
        row(label, result.status, *figures, f"{megabytes:.0f}")


def bundled() -> None:
    header("Case, 10 s", "Cost", "Against the known cost", "Proven gap")
    for name in "ded10_grid39", "ded30_grid118", "ed40_areas":
        result = dedkit.solve(name, time_limit=10)
        known = percent(result.cost / TARGETS[name] - 1)
        row(f"`{name}`", f"{result.cost:,.2f}", known, percent(result.gap))


if __name__ == "__main__":
    run_parts(__doc__, days, security, largest, bundled)
