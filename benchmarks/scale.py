"""Large fleets, long horizons and two cores. Each solve has its own process, for its memory."""

import multiprocessing
import resource
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

from common import (
    TARGETS,
    convex_day,
    distinct_fleet,
    header,
    long_horizon,
    percent,
    row,
    run_parts,
)

import dedkit
from dedmodel.run import Run
from dedmodel.system import System
from heuristics.pairwise.search import PairwiseSearch


class Measured(NamedTuple):
    result: dedkit.Result
    megabytes: float


def _solve(problem: dedkit.Problem, settings: dict) -> Measured:
    dedkit.solve("ed3")
    result = dedkit.solve(problem, **settings)
    return Measured(result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def measure(problem: dedkit.Problem, **settings: float) -> Measured:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_solve, problem, settings).result()


def large() -> None:
    header("Case", "Limit, s", "Cost", "Against the known cost", "Proven gap", "Seconds", "MB")
    for label, problem, limit in (
        ("ded30", dedkit.load("ded30"), 10),
        ("ded100", dedkit.load("ded100"), 20),
        ("ded500", dedkit.load("ded500"), 25),
        ("100 distinct units", distinct_fleet(10), 20),
        ("500 distinct units", distinct_fleet(50), 25),
        ("10 units, 8,760 hours", long_horizon(8760), 120),
        ("100 convex units, 288 periods", convex_day(), 10),
    ):
        result, megabytes = measure(problem, time_limit=limit)
        known = percent(result.cost / TARGETS[label] - 1) if label in TARGETS else ""
        figures = f"{result.cost:,.2f}", known, percent(result.gap), f"{result.seconds:.1f}"
        row(label, limit, *figures, f"{megabytes:.0f}")


def growth() -> None:
    header("Ten times the", "To a gap of", "Seconds", "Time ratio", "MB", "Memory ratio")
    for label, gap, problems in (
        ("units: 50 to 500", 5e-4, (distinct_fleet(5), distinct_fleet(50))),
        ("periods: 876 to 8,760", 3e-3, (long_horizon(876), long_horizon(8760))),
    ):
        small, big = (measure(problem, gap=gap, time_limit=120) for problem in problems)
        assert small.result.status == big.result.status == "optimal"
        times, sizes = (small.result.seconds, big.result.seconds), (small.megabytes, big.megabytes)
        cells = [(f"{a:,.1f} to {b:,.1f}", f"{b / a:.1f}") for a, b in (times, sizes)]
        row(label, percent(gap, 2), *cells[0], *cells[1])


def cores() -> None:
    """Two separate one-core searches at once show the most that this machine's cores can give."""
    header("Case", "Moves per second, one core", "Two cores", "Ratio", "Two processes, ratio")
    for name in "ded10", "ded100":
        start = dedkit.solve(name, time_limit=2)
        rate = partial(_moves_per_second, start)
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            rates = [(rate(1), rate(2), sum(pool.map(rate, (1, 1)))) for _ in range(11)]
        one, two, apart = map(statistics.median, zip(*rates, strict=True))
        row(f"`{name}`", f"{one:,.0f}", f"{two:,.0f}", f"{two / one:.2f}", f"{apart / one:.2f}")


def _moves_per_second(start: dedkit.Result, threads: int) -> float:
    run = Run(threads=threads, deadline=2)
    search = PairwiseSearch(System.of(start.problem), start.outputs, run)
    started = time.perf_counter()
    search.improve(run, start.lower_bound)
    return search.moves / (time.perf_counter() - started)


if __name__ == "__main__":
    run_parts(__doc__, large, growth, cores)
