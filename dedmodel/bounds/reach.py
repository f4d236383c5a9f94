"""Ranges that hold for every feasible schedule: of outputs, of generation, and of supply."""

from typing import NamedTuple

import numpy as np

from dedmodel.data.curves import bands
from dedmodel.system import System
from dedmodel.tolerances import AUDIT, outward


class Reach(NamedTuple):
    """Supply is generation less losses, and a column's yield is the supply from one more MW."""

    low: np.ndarray  # periods by columns; they cross where no allowed output is within reach
    high: np.ndarray
    least_yield: np.ndarray  # per column
    most_yield: np.ndarray
    least_supply: np.ndarray  # per period
    most_supply: np.ndarray
    least_generation: np.ndarray  # per period, if demand is met
    most_generation: np.ndarray


def reach_of(system: System) -> Reach:
    low, high = system.low.copy(), system.high.copy()
    for i, unit in enumerate(system.units):
        if unit.zones:
            on = system.on[:, i]
            low[on, i], high[on, i] = (ends[on] for ends in _outside_zones(system, i))
    least_yield, most_yield = _yields(system, low.min(axis=0), high.max(axis=0))
    # Supply peaks at the highest outputs, unless a unit loses more than it adds.
    backwards = (high - low).clip(0) @ (-least_yield).clip(0)
    least_supply = system.surplus(low) + system.demand - backwards
    most_supply = system.surplus(high) + system.demand + backwards
    least, most = low @ system.supply, high @ system.supply
    if (worst := least_yield[system.supply > 0].min()) > 0.5:
        balance = system.balance
        least, most = (
            np.maximum(least, most - (most_supply - system.demand + balance.shortfall) / worst),
            np.minimum(most, least + (system.demand + balance.overshoot - least_supply) / worst),
        )
    supplies, generation = outward(least_supply, most_supply), outward(least, most)
    return Reach(low, high, least_yield, most_yield, *supplies, *generation)


def _outside_zones(system: System, i: int) -> tuple[np.ndarray, np.ndarray]:
    """A zoned unit's range in each period. It cannot cross a zone that is wider than its ramp."""
    starts, ends = np.array(bands(system.curves[i])).T
    low, high = system.low[:, i].copy(), system.high[:, i].copy()
    if not np.isnan(origin := system.initial[i]):
        widths, up, down = starts[1:] - ends[:-1], system.ramp_up[i], system.ramp_down[i]
        walls_above = ends[:-1][(widths > up + AUDIT) & (ends[:-1] >= origin)]
        walls_below = starts[1:][(widths > down + AUDIT) & (starts[1:] <= origin)]
        unbroken = np.logical_and.accumulate(system.steps.up[:, i] == up) & system.on[0, i]
        unbroken &= np.logical_and.accumulate(system.steps.down[:, i] == down)
        low[unbroken] = low[unbroken].clip(min=walls_below.max(initial=-np.inf))
        high[unbroken] = high[unbroken].clip(max=walls_above.min(initial=np.inf))
    least, most = outward(low, high)
    next_start = starts[np.searchsorted(ends, least).clip(max=len(ends) - 1)]
    last_end = ends[(np.searchsorted(starts, most, side="right") - 1).clip(0)]
    raised, lowered = np.maximum(low, next_start), np.minimum(high, last_end)
    rounding = (outward(raised, lowered)[0] <= lowered) & (low <= high)
    return np.where(rounding, np.minimum(raised, lowered), raised), lowered


def _yields(system: System, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if system.losses is None:
        return system.supply, system.supply
    centre = system.supply - system.losses.gradient((low + high) / 2)
    spread = np.abs(system.losses.quadratic) @ np.abs(high - low)
    return centre - spread, centre + spread
