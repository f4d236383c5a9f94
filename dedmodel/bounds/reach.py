"""Ranges that hold for every feasible schedule: of outputs, of generation, and of supply."""

from typing import NamedTuple

import numpy as np

from dedmodel.data.curves import bands
from dedmodel.system import System
from dedmodel.tolerances import EDGE, TOLERANCE


class Reach(NamedTuple):
    """Supply is generation less losses, and a unit's yield is the supply from one more MW."""

    bottom: np.ndarray  # per unit: the lowest and highest outputs that it is ever allowed
    top: np.ndarray
    low: np.ndarray  # periods by units; they cross where no allowed output is within reach
    high: np.ndarray
    least_yield: np.ndarray  # per unit
    most_yield: np.ndarray
    least_supply: np.ndarray  # per period
    most_supply: np.ndarray
    least_generation: np.ndarray  # per period, if demand is met
    most_generation: np.ndarray
    slack: float  # MW that the feasibility tolerance can add up to in one period


def reach_of(system: System) -> Reach:
    bottom, top = np.array([(unit.p_min, unit.p_max) for unit in system.units]).T
    low, high = system.low.copy(), system.high.copy()
    for i, unit in enumerate(system.units):
        if unit.zones:
            allowed = np.array(bands(system.curves[i]))
            bottom[i], top[i] = allowed[0, 0], allowed[-1, 1]
            low[:, i], high[:, i] = _outside_zones(system, i, allowed)
    least_yield, most_yield = _yields(system, bottom, top)
    # Supply peaks at the highest outputs, unless a unit loses more than it adds.
    backwards = (high - low).clip(0) @ (-least_yield).clip(0)
    least_supply = system.surplus(low) + system.demand - backwards
    most_supply = system.surplus(high) + system.demand + backwards
    least, most = low.sum(axis=1), high.sum(axis=1)
    if (worst := least_yield.min()) > 0.5:
        least, most = (
            np.maximum(least, most - (most_supply - system.demand) / worst),
            np.minimum(most, least + (system.demand - least_supply) / worst),
        )
    slack = 4 * TOLERANCE * (len(bottom) + 1)
    yields, supplies = (least_yield, most_yield), (least_supply, most_supply)
    return Reach(bottom, top, low, high, *yields, *supplies, least, most, slack)


def _outside_zones(system: System, i: int, allowed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A zoned unit's range in each period. A zone that is wider than its ramp stops it."""
    starts, ends = allowed.T
    low, high = system.low[:, i].copy(), system.high[:, i].copy()
    if not np.isnan(origin := system.initial[i]):
        widths, up, down = starts[1:] - ends[:-1], system.ramp_up[i], system.ramp_down[i]
        walls_above = ends[:-1][(widths > up + 8 * TOLERANCE) & (ends[:-1] >= origin)]
        walls_below = starts[1:][(widths > down + 8 * TOLERANCE) & (starts[1:] <= origin)]
        low = np.maximum(low, walls_below.max(initial=-np.inf))
        high = np.minimum(high, walls_above.min(initial=np.inf))
    next_start = starts[np.searchsorted(ends, low - EDGE).clip(max=len(ends) - 1)]
    last_end = ends[(np.searchsorted(starts, high + EDGE, side="right") - 1).clip(0)]
    raised, lowered = np.maximum(low, next_start), np.minimum(high, last_end)
    rounding = (raised - lowered <= EDGE) & (low <= high)
    return np.where(rounding, np.minimum(raised, lowered), raised), lowered


def _yields(system: System, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if system.losses is None:
        return np.ones(len(low)), np.ones(len(low))
    centre = 1 - system.losses.gradient((low + high) / 2)
    spread = np.abs(system.losses.quadratic) @ (high - low)
    return centre - spread, centre + spread
