"""The gaps that `exact` proves. The part `hard` can take half an hour.

A schedule or a bound that beats a record takes its place.
"""

from common import TARGETS, header, percent, row, run_parts
from records import keep_if_better

import dedkit

EASY = (
    "ed3", "ed13_1800", "ed13_2520", "ed40", "ed6_zones", "ed15_zones", "ed140", "ed10_multifuel",
    "ed10_multifuel_unit_origin", "ded6", "ded6_zones", "ded10_linear", "ded20_reserve",
    "ded100_groups",
)  # fmt: skip


def measure(names: tuple[str, ...], time_limit: float) -> None:
    header(f"Case, {time_limit} s", "Status", "Cost", "Lower bound", "Gap", "Seconds")
    for name in names:
        result = dedkit.solve(name, "exact", time_limit=time_limit)
        assert result.lower_bound <= TARGETS[name] + 1e-4
        keep_if_better(name, result)
        figures = f"{result.cost:,.4f}", f"{result.lower_bound:,.4f}", percent(result.gap, 5)
        row(f"`{name}`", result.status, *figures, f"{result.seconds:.2f}")


def easy() -> None:
    measure(EASY, 20)


def hard() -> None:
    measure(("ded5", "ded5_loss", "ded10"), 600)


if __name__ == "__main__":
    run_parts(__doc__, easy, hard)
