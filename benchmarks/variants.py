"""Variants of the ten-unit cases, each with another kind of constraint that binds."""

from collections.abc import Callable
from functools import partial

import numpy as np
from common import with_units

from dedkit import Problem, Unit, load


def asymmetric_ramps() -> Problem:
    return with_units(
        load("ded10"), lambda u: {"ramp_up": 0.83 * u.ramp_up, "ramp_down": 1.37 * u.ramp_down}
    )


def half_hours() -> Problem:
    plain = load("ded10")
    demand = np.interp(np.arange(47) / 2, np.arange(24), plain.demand)
    return plain.replace(demand=demand, period_hours=0.5)


def scaled_costs(factor: float) -> Problem:
    keys = "c0", "c1", "c2", "valve_amp"
    return with_units(load("ded10"), lambda u: {key: factor * getattr(u, key) for key in keys})


def zones_and_losses() -> Problem:
    return with_units(load("ded10_loss"), _zones)


def binding_reserve() -> Problem:
    problem = load("ded10_reserve")
    headroom = sum(unit.p_max for unit in problem.units) - np.array(problem.demand)
    return problem.replace(reserve=np.minimum(0.9 * headroom, 400))


def binding_groups() -> Problem:
    groups = [
        {"name": "north", "units": ["G1", "G3", "G6"], "p_max": 880},
        {"name": "south", "units": ["G2", "G4", "G5"], "p_min": 380, "p_max": 960},
        {"name": "coast", "units": ["G3", "G7", "G8"], "p_max": 530},
    ]
    return load("ded10").replace(groups=groups)


def lines_zones_and_losses() -> Problem:
    grid = load("ded10_grid39")
    lines = [line.replace(limit=1.04 * line.limit) for line in grid.lines]  # for the losses
    return with_units(grid, _zones).replace(lines=lines, loss=load("ded10_loss").loss)


def areas_over_a_day() -> Problem:
    """ded10 in three areas, joined by narrow ties that cost something to use."""
    problem, names = load("ded10"), "ABC"
    shares = zip(names, (0.4, 0.35, 0.25), strict=True)
    ends = ("A", "B"), ("B", "C"), ("A", "C")
    return problem.replace(
        units=[unit.replace(bus=names[k % 3]) for k, unit in enumerate(problem.units)],
        buses=[{"name": name, "demand": share} for name, share in shares],
        ties=[
            {"name": a + b, "from_bus": a, "to_bus": b, "limit": 50, "cost": 0.5} for a, b in ends
        ],
    )


def moving_prices_and_shedding() -> Problem:
    """ded10_storage with dearer fuel by day, more wind than fits, and an evening it cannot meet."""
    problem, hours = load("ded10_storage"), np.arange(24)
    units = list(problem.units)
    units[0] = units[0].replace(price=3 * np.sin(np.pi * hours / 24))
    units[2] = units[2].replace(price=2 * np.cos(np.pi * hours / 6))
    for k in 1, 2:
        units[k] = units[k].replace(on=((hours < 18) | (hours > 22)).tolist())
    wind, solar = problem.renewables
    wind = wind.replace(forecast=1.6 * np.array(wind.forecast), curtailment_cost=5)
    return problem.replace(units=units, renewables=[wind, solar])


def _zones(unit: Unit) -> dict:
    ends = unit.p_min + (unit.p_max - unit.p_min) * np.array([[0.2, 0.27], [0.68, 0.76]])
    return {"zones": ends.tolist() if unit.p_max >= 160 else []}


VARIANTS: dict[str, Callable[[], Problem]] = {
    make.__name__: make
    for make in (
        asymmetric_ramps,
        half_hours,
        zones_and_losses,
        binding_reserve,
        binding_groups,
        lines_zones_and_losses,
        areas_over_a_day,
        moving_prices_and_shedding,
    )
} | {"small_costs": partial(scaled_costs, 1e-3), "large_costs": partial(scaled_costs, 1e3)}
