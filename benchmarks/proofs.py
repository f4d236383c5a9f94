"""The gaps that `exact` and `auto` prove, and how the time grows with a unit's pieces.

A schedule or a bound that beats a record takes its place.
"""

from itertools import pairwise

import numpy as np
from common import TARGETS, header, percent, row, run_parts
from records import keep_if_better
from variants import VARIANTS

import dedkit

EASY = (
    "ed3", "ed13_1800", "ed13_2520", "ed40", "ed6_zones", "ed15_zones", "ed140", "ed10_multifuel",
    "ed10_multifuel_unit_origin", "ed40_areas", "ded4_storage", "ded6", "ded6_zones",
    "ded10_linear", "ded20_reserve", "ded100_groups",
)  # fmt: skip
HARD = "ded5", "ded5_initial", "ded5_loss", "ded5_wind", "ded10", "ded10_reserve", "ded10_loss"
BINDING = (
    "ded10", "ded10_grid39", "ded30_grid118", "ded10_storage", "lines_zones_and_losses",
    "binding_reserve", "binding_groups",
)  # fmt: skip


def measure(names: tuple[str, ...], method: str, time_limit: float) -> None:
    header(f"`{method}`, {time_limit} s", "Status", "Cost", "Lower bound", "Gap", "Seconds")
    for name in names:
        problem = VARIANTS[name]() if name in VARIANTS else dedkit.load(name)
        result = dedkit.solve(problem, method, time_limit=time_limit)
        assert not any("internal check" in note for note in result.notes)
        if name not in VARIANTS:
            assert result.lower_bound <= TARGETS.get(name, np.inf) + 1e-4
            keep_if_better(name, result)
        figures = f"{result.cost:,.4f}", f"{result.lower_bound:,.4f}", percent(result.gap, 5)
        row(f"`{name}`", result.status, *figures, f"{result.seconds:.2f}")


def easy() -> None:
    measure(EASY, "exact", 20)


def hard() -> None:
    measure(HARD, "exact", 60)


def binding() -> None:
    """Lines, stores, reserve and groups that bind, beside `ded10`, which has none."""
    measure(BINDING, "auto", 10)


def many_pieces(kind: str, count: int) -> dedkit.Problem:
    """Three units over a day, each with that many zones, fuels or points of a bumpy cost curve."""
    rng, (edges, width) = np.random.default_rng(1), np.linspace(100, 500, count, retstep=True)

    def unit(c1: float) -> dedkit.Unit:
        formula, starts = {"c1": c1, "c2": 0.002}, edges[:-1]
        fuels = [{"p_min": a, "p_max": b, "c0": rng.uniform(0, 5)} for a, b in pairwise(edges)]
        costs = 800 + width * rng.uniform(6, 12, count).cumsum()
        fields = {
            "zones": formula | {"zones": (starts[:, None] + width * np.array([0.3, 0.8])).tolist()},
            "fuels": {"fuels": [fuel | formula for fuel in fuels]},
            "curve points": {"cost_curve": np.column_stack([edges, costs]).tolist()},
        }
        return dedkit.Unit(p_min=100, p_max=500, ramp_up=80, ramp_down=80, **fields[kind])

    demand = 900 + 200 * np.sin(np.arange(24) / 4)
    return dedkit.Problem(units=[unit(c1) for c1 in (8.0, 8.1, 8.2)], demand=demand)


def pieces() -> None:
    header("Each of 3 units, 24 periods", "Seconds for 1,000", "For 10,000", "Ratio", "Gap")
    for kind in ("zones", "fuels", "curve points"):
        few, many = (dedkit.solve(many_pieces(kind, count)) for count in (1_000, 10_000))
        times = f"{few.seconds:.1f}", f"{many.seconds:.1f}", f"{many.seconds / few.seconds:.1f}"
        row(kind, *times, percent(many.gap))


if __name__ == "__main__":
    run_parts(__doc__, easy, hard, binding, pieces)
