"""The five papers' figures beside ours, at each paper's budget, as a Markdown table.

    python benchmarks/reproduction.py --jobs 2
    python benchmarks/reproduction.py mba dso:ded5_wind --minutes 1

Seeds count from 1. A row makes as many of its paper's runs as fit in its minutes, and at least
one. Where a paper gives no budget, the method's default is used; docs/papers.md lists them.
"""

import argparse
import statistics
import time
from typing import Any, NamedTuple

from common import TARGETS
from joblib import Parallel, delayed

import dedkit
from instances.schedules import published_schedules

UNSTATED = 10  # runs, where the paper does not say


class Row(NamedTuple):
    method: str
    case: str
    figure: float  # the paper's best
    runs: int
    printed: str | None = None  # the table that holds the paper's schedule
    within: float | None = None  # our aim as a fraction above the optimum, if not the figure
    options: tuple[tuple[str, Any], ...] = ()

    @property
    def name(self) -> str:
        return f"{self.method}:{self.case}" + "".join(f":{k}={v}" for k, v in self.options)


NO_MARGIN = (("margin", 0),)
PER_OUTPUT = (("direction", "output"),)
ROWS = (
    Row("de-sqp", "ded5_loss", 43_231, 30, "elaiw_table1"),
    Row("de-sqp", "ded10", 1_030_500, 30, "elaiw_table2"),
    Row("mba", "ed40", 121_578.4832, 100, "namdari_table4"),
    Row("ba", "ed40", 121_678.7742, 100),
    Row("mba", "ed10_multifuel_unit_origin", 623.8963, 100, "namdari_table2"),
    Row("ba", "ed10_multifuel_unit_origin", 624.1763, 100),
    Row("mba", "ded10_loss", 1_037_571, UNSTATED, "namdari_table6"),
    Row("ba", "ded10_loss", 1_040_203, UNSTATED),
    Row("dso", "ded5_initial", 45_379.28, 30, "shahrokhi_table5"),
    Row("dso", "ded5_initial", 45_379.28, 30, "shahrokhi_table5", options=PER_OUTPUT),
    Row("dso", "ded5_wind", 42_525.025, 30, "shahrokhi_table6"),
    Row("lambda", "ded6", 313_405.648, 1),
    Row("ipso", "ded6", 313_401.426, UNSTATED, within=1e-4),
    Row("wca", "ded6", 313_399.721, UNSTATED, within=1e-4),
    Row("pso", "ded10_linear", 85_011, UNSTATED, "abghani_table1", 1e-3),
    Row("pso", "ded20_reserve", 98_836.58, UNSTATED, None, 1e-3),
    Row("pso", "ded100_groups", 659_395.1, UNSTATED, "abghani_table6", 1e-3),
    Row("pso", "ded10_linear", 85_011, UNSTATED, "abghani_table1", 1e-3, NO_MARGIN),
    Row("pso", "ded20_reserve", 98_836.58, UNSTATED, None, 1e-3, NO_MARGIN),
    Row("pso", "ded100_groups", 659_395.1, UNSTATED, "abghani_table6", 1e-3, NO_MARGIN),
)
HEADER = (
    "| Method | Case | Paper's figure | Its schedule's true cost | Our best | Mean | Worst "
    "| Feasible runs | Evaluations per run | Verdict |\n"
    "|---|---|--:|--:|--:|--:|--:|--:|--:|---|"
)


class Trial(NamedTuple):
    cost: float | None
    evaluations: int


def run_once(method: str, case: str, options: dict[str, Any], seed: int) -> Trial:
    result = dedkit.solve(case, method, seed, threads=1, options=options)
    return Trial(result.cost, result.evaluations)


def run_row(row: Row, minutes: float, jobs: int) -> list[Trial]:
    trials: list[Trial] = []
    deadline = time.perf_counter() + 60 * minutes
    with Parallel(jobs) as parallel:
        while len(trials) < row.runs:
            started = time.perf_counter()
            seeds = range(len(trials) + 1, min(len(trials) + jobs, row.runs) + 1)
            task = row.method, row.case, dict(row.options)
            trials += parallel(delayed(run_once)(*task, seed) for seed in seeds)
            now = time.perf_counter()
            if now + (now - started) > deadline:
                break
    return trials


def money(cost: float) -> str:
    return f"{cost:,.4f}" if cost < 1000 else f"{cost:,.2f}"


def printed_schedule(row: Row) -> str:
    if row.printed is None:
        return "none printed"
    verdict = dedkit.check(row.case, published_schedules()[f"{row.case}.{row.printed}"].path)
    flaw = "" if verdict.feasible else f" (off by {verdict.violations[0].size:.2g} MW)"
    return money(verdict.cost) + flaw


def judge(row: Row, costs: list[float]) -> str:
    if not costs:
        return "**not reached**: no feasible run"
    if reached := sum(cost <= row.figure + 1e-6 for cost in costs):
        return f"reached in {reached} of {len(costs)}"
    words = f"**not reached**: {100 * (min(costs) / row.figure - 1):.2g} % above"
    if row.within is None:
        return words
    least = TARGETS[row.case]  # these rows are convex, so the known cost is the optimum
    close = sum(cost <= least * (1 + row.within) for cost in costs)
    if row.figure < least:
        words += f", but the figure is below the optimum of this data, {money(least)}"
    return f"{words}; within {100 * row.within:g} % of the optimum in {close} of {len(costs)}"


def line(row: Row, trials: list[Trial]) -> str:
    costs = [trial.cost for trial in trials if trial.cost is not None]
    cells = [
        f"`{row.method}`" + "".join(f", {name}={value}" for name, value in row.options),
        f"`{row.case}`",
        money(row.figure),
        printed_schedule(row),
        *(money(summary(costs)) if costs else "-" for summary in (min, statistics.mean, max)),
        f"{len(costs)} of {len(trials)}",
        f"{statistics.mean(trial.evaluations for trial in trials):,.0f}",
        judge(row, costs),
    ]
    return "| " + " | ".join(cells) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", help="a method, a case or a row's name; all by default")
    parser.add_argument("--minutes", type=float, default=10, help="for each row")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    arguments = parser.parse_args()
    if arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    labels = {row: {row.method, row.case, row.name} for row in ROWS}
    if unknown := set(arguments.rows).difference(*labels.values()):
        parser.error(f"no row {min(unknown)!r}; the rows are {', '.join(r.name for r in ROWS)}")
    print(HEADER, flush=True)
    for row in ROWS:
        if not arguments.rows or labels[row].intersection(arguments.rows):
            print(line(row, run_row(row, arguments.minutes, arguments.jobs)), flush=True)


if __name__ == "__main__":
    main()
