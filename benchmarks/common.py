"""What the benchmark scripts share: targets, generated cases and Markdown tables."""

import argparse
import csv
from collections.abc import Callable
from pathlib import Path

import numpy as np

import dedkit

with Path(__file__).with_name("targets.csv").open(encoding="utf-8") as _file:
    TARGETS = {row["case"]: float(row["known_feasible_cost"]) for row in csv.DictReader(_file)}


def run_parts(description: str | None, *parts: Callable[[], None]) -> None:
    """Run the parts named on the command line, or all of them, with the kernels compiled."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", help=f"any of: {', '.join(by_name)}")
    names = parser.parse_args().parts or list(by_name)
    if unknown := set(names) - set(by_name):
        parser.error(f"no part {min(unknown)!r}")
    dedkit.solve("ed3")
    for name in names:
        by_name[name]()
        print(flush=True)


def header(*titles: str) -> None:
    row(*titles)
    print("|---" + "|--:" * (len(titles) - 1) + "|")


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def percent(fraction: float | None, digits: int = 4) -> str:
    return "none" if fraction is None else f"{round(100 * fraction, digits) + 0.0:.{digits}f} %"


def seconds_to(result: dedkit.Result, cost: float) -> float:
    """When the run first held a feasible schedule that cheap; infinite if it never did."""
    history = result.history
    return float(min(history.seconds[history.best <= cost], default=np.inf))


def with_units(problem: dedkit.Problem, change: Callable[[dedkit.Unit], dict]) -> dedkit.Problem:
    return problem.replace(units=[unit.replace(**change(unit)) for unit in problem.units])


def distinct_fleet(copies: int) -> dedkit.Problem:
    """Copies of ded10 in which every cost coefficient, limit and ramp is off by up to 5 %."""
    rng = np.random.default_rng(copies)

    def perturb(unit: dedkit.Unit) -> dict:
        keys = "c0", "c1", "c2", "valve_amp", "valve_freq", "ramp_up", "ramp_down"
        size = rng.uniform(0.95, 1.05)
        changes = {key: getattr(unit, key) * rng.uniform(0.95, 1.05) for key in keys}
        return changes | {"p_min": unit.p_min * size, "p_max": unit.p_max * size}

    return with_units(dedkit.tile(dedkit.load("ded10"), copies), perturb)


def long_horizon(hours: int) -> dedkit.Problem:
    """ded10 over many days, with a season and noise, so that no two days are alike."""
    problem, rng = dedkit.load("ded10"), np.random.default_rng(hours)
    season = 0.94 + 0.05 * np.cos(np.arange(hours) * 2 * np.pi / 8760)
    return problem.replace(
        demand=np.resize(problem.demand, hours) * season + rng.uniform(-15, 15, hours)
    )


def convex_day() -> dedkit.Problem:
    """100 distinct units without valve points, over 288 five-minute periods."""
    problem = with_units(distinct_fleet(10), lambda _: {"valve_amp": 0.0})
    demand = np.interp(np.arange(288) / 12, np.arange(24), problem.demand)
    return problem.replace(demand=demand, period_hours=1 / 12)
