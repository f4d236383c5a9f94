"""How close `auto` comes to the best known costs, and how far its seeds differ."""

import os
import statistics

from common import TARGETS, header, percent, row, run_parts
from variants import VARIANTS

import dedkit

SEEDS = range(1, 1 + int(os.environ.get("SEEDS", "10")))
HARD = (
    "ded5", "ded5_loss", "ded5_initial", "ded5_wind", "ded10", "ded10_loss", "ded10_reserve",
    "deed10",
)  # fmt: skip
JOINED = "ded30_grid118", "ded10_storage", "ded10_grid39", "ed40_areas"
LARGE = "ded30", "ded100"  # which scale.py measures
COLUMNS = "Median above it", "Worst above it", "Spread", "Median proven gap", "Longest run, s"


def measure(label: str, problem: dedkit.Problem, known: float | None, time_limit: float) -> None:
    results = [dedkit.solve(problem, seed=seed, time_limit=time_limit) for seed in SEEDS]
    assert all(dedkit.check(problem, result.schedule).feasible for result in results)
    reference = known or min(result.cost for result in results)
    excesses = [result.cost / reference - 1 for result in results]
    row(
        label,
        f"{reference:,.4f}",
        percent(statistics.median(excesses)),
        percent(max(excesses)),
        percent(max(excesses) - min(excesses)),
        percent(statistics.median(result.gap for result in results)),
        f"{max(result.seconds for result in results):.2f}",
    )


def bundled(names: tuple[str, ...], time_limit: float) -> None:
    header(f"Case, {time_limit} s", "Known cost", *COLUMNS)
    for name in names:
        measure(f"`{name}`", dedkit.load(name), TARGETS[name], time_limit)


def hard() -> None:
    bundled(HARD, 10)


def joined() -> None:
    bundled(JOINED, 10)


def easy() -> None:
    bundled(tuple(name for name in TARGETS if name not in HARD + JOINED + LARGE), 3)


def generated() -> None:
    """No cost is known for these, so the best of the seeds stands in."""
    header("Variant, 10 s", "Best cost", *COLUMNS)
    for name, make in VARIANTS.items():
        measure(name.replace("_", " "), make(), None, 10)


if __name__ == "__main__":
    run_parts(__doc__, hard, joined, easy, generated)
