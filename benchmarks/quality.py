"""How close `auto` comes to the best known costs, over ten seeds."""

import statistics

import numpy as np
from common import TARGETS, header, percent, row, run_parts, with_units

import dedkit

SEEDS = range(1, 11)
HARD = (
    "ded5", "ded5_loss", "ded5_initial", "ded5_wind", "ded10", "ded10_loss", "ded10_reserve",
    "deed10",
)  # fmt: skip
COLUMNS = "Median above it", "Worst above it", "Median proven gap", "Longest run, s"


def measure(label: str, problem: dedkit.Problem, reference: float, time_limit: float) -> None:
    results = [dedkit.solve(problem, seed=seed, time_limit=time_limit) for seed in SEEDS]
    assert all(dedkit.check(problem, result.schedule).feasible for result in results)
    excesses = [result.cost / reference - 1 for result in results]
    row(
        label,
        f"{reference:,.4f}",
        percent(statistics.median(excesses)),
        percent(max(excesses)),
        percent(statistics.median(result.gap for result in results)),
        f"{max(result.seconds for result in results):.2f}",
    )


def hard() -> None:
    header("Case, 10 s", "Known cost", *COLUMNS)
    for name in HARD:
        measure(f"`{name}`", dedkit.load(name), TARGETS[name], 10)


def easy() -> None:
    header("Case, 3 s", "Known cost", *COLUMNS)
    for name in TARGETS:
        if name not in (*HARD, "ded30", "ded100"):
            measure(f"`{name}`", dedkit.load(name), TARGETS[name], 3)


def generated() -> None:
    """No cost is known for these, so the reference is a run three times as long, on a new seed."""
    header("Variant, 10 s", "Cost after 30 s", *COLUMNS)
    for label, problem in variants().items():
        measure(label, problem, dedkit.solve(problem, seed=0, time_limit=30).cost, 10)


def variants() -> dict[str, dedkit.Problem]:
    plain, lossy, reserved = map(dedkit.load, ("ded10", "ded10_loss", "ded10_reserve"))

    def scaled(factor: float) -> dedkit.Problem:
        keys = "c0", "c1", "c2", "valve_amp"
        return with_units(plain, lambda unit: {key: factor * getattr(unit, key) for key in keys})

    def zones(unit: dedkit.Unit) -> dict:
        ends = unit.p_min + (unit.p_max - unit.p_min) * np.array([[0.2, 0.27], [0.68, 0.76]])
        return {"zones": ends.tolist() if unit.p_max >= 160 else []}

    half_hourly = np.interp(np.arange(47) / 2, np.arange(24), plain.demand)
    headroom = sum(unit.p_max for unit in plain.units) - np.array(plain.demand)
    return {
        "asymmetric ramps": with_units(
            plain, lambda u: {"ramp_up": 0.83 * u.ramp_up, "ramp_down": 1.37 * u.ramp_down}
        ),
        "half-hour periods": plain.replace(demand=half_hourly, period_hours=0.5),
        "zones with losses": with_units(lossy, zones),
        "binding reserve": reserved.replace(reserve=np.minimum(0.9 * headroom, 400)),
        "costs times 1e-3": scaled(1e-3),
        "costs times 1e3": scaled(1e3),
    }


if __name__ == "__main__":
    run_parts(__doc__, hard, easy, generated)
