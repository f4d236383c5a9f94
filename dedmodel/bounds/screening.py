"""Quick proofs that no schedule exists, each worded for the user.

Every check tests a necessary condition, so passing them all proves nothing.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from dedmodel.bounds.reach import Reach, reach_of
from dedmodel.data.curves import bands
from dedmodel.phrases import mw, named
from dedmodel.system import System
from dedmodel.tolerances import AUDIT, outward

_EVERY_LAG = 48  # ramps are checked over each span up to this, and over a sample of longer ones


class _Finding(NamedTuple):
    period: int  # counted from 0
    reason: str


def screen(system: System) -> str | None:
    """Why no schedule passes the audit, if a quick check proves it. The earliest cause is told."""
    return _earliest(system) and _earliest(system.as_audited())


def _earliest(system: System) -> str | None:
    reach = reach_of(system)
    checks = _stranded_units, _capacity, _minimum_output, _ramps, _groups, _reserve, _final_energy
    findings = [finding for check in checks for finding in check(system, reach)]
    return min(findings, key=lambda finding: finding.period).reason if findings else None


def _stranded_units(system: System, reach: Reach) -> Iterator[_Finding]:
    for t, i in np.argwhere(outward(reach.low, reach.high)[0] > reach.high)[:1]:
        unit, low, high = system.units[i], system.low[t, i], system.high[t, i]
        origin = system.initial[i]
        start = "" if np.isnan(origin) else f" from its initial {mw(origin)} MW"
        if unit.available and _available(system, t, i) < system.curves[i][0].low:
            reason = f"unit {unit.name} has too little available in {_period(system, t)}"
            yield _Finding(t, f"{reason} to run outside its prohibited zones")
            return
        if low > high:
            goal = f"its limits of {mw(unit.p_min)} to {mw(unit.p_max)} MW"
            goal = "what is available" if unit.available else goal
            goal, missing = goal if start else "an output that fits both neighbours", low - high
        else:
            goal = "any output outside its prohibited zones"
            edges = np.ravel(bands(system.curves[i]))
            distances = np.maximum(low - edges, edges - high)
            missing = distances[distances > 0].min(initial=reach.low[t, i] - reach.high[t, i])
        reason = f"unit {unit.name} cannot ramp{start} to {goal} by {_period(system, t)}"
        yield _Finding(t, f"{reason}: {mw(missing)} MW short")


def _capacity(system: System, reach: Reach) -> Iterator[_Finding]:
    for t, missing in _first(system.demand - system.balance.shortfall - reach.most_supply):
        held = _ramp_bound(system, reach.high[t], t, max)
        limit = (
            f"{named(system.names, held)} held back by ramp limits" if held.any() else "capacity"
        )
        yield _Finding(
            t,
            f"demand on the units is {mw(system.demand[t])} MW in {_period(system, t)}, and all "
            f"together can supply {mw(reach.most_supply[t])}{_after_losses(system)} ({limit}): "
            f"{mw(missing)} MW short",
        )


def _minimum_output(system: System, reach: Reach) -> Iterator[_Finding]:
    for t, excess in _first(reach.least_supply - system.demand - system.balance.overshoot):
        held = _ramp_bound(system, reach.low[t], t, min)
        limit = (
            f"{named(system.names, held)} held up by ramp limits"
            if held.any()
            else "minimum output"
        )
        yield _Finding(
            t,
            f"demand on the units is {mw(system.demand[t])} MW in {_period(system, t)}, and all "
            f"together must supply {mw(reach.least_supply[t])}{_after_losses(system)} ({limit}): "
            f"{mw(excess)} MW too much",
        )


def _ramps(system: System, reach: Reach) -> Iterator[_Finding]:
    span = (reach.high.max(axis=0) - reach.low.min(axis=0)).clip(0)
    longer = np.geomspace(_EVERY_LAG, max(system.periods, _EVERY_LAG), 60).astype(int)
    lags = np.union1d(np.arange(1, _EVERY_LAG), longer)
    steady = system.on.all(axis=0)  # no ramp applies across a start or a stop
    up, down = (np.where(steady, rate, np.inf) for rate in (system.ramp_up, system.ramp_down))
    directions = ("rises", 1, up, down), ("falls", -1, down, up)
    leeway = system.balance.shortfall + system.balance.overshoot
    for lag in lags[lags < system.periods].tolist():
        for verb, sign, along, against in directions:
            onward, back = np.minimum(lag * along, span), np.minimum(lag * against, span)
            able = np.maximum(reach.most_yield * onward, -reach.least_yield * back).sum()
            change = sign * (system.demand[lag:] - system.demand[:-lag])
            for start, missing in _first(change - able - leeway):
                since = "into" if lag == 1 else f"from {_period(system, start)} to"
                yield _Finding(
                    start + lag,
                    f"demand {verb} {mw(change[start])} MW {since} {_period(system, start + lag)}"
                    f", and all units together can ramp {mw(able)}{_after_losses(system)}: "
                    f"{mw(missing)} MW short",
                )


def _groups(system: System, reach: Reach) -> Iterator[_Finding]:
    rows = system.rows
    matrix = rows.sparse[: rows.groups].toarray()
    low, high = rows.low[:, : rows.groups], rows.high[:, : rows.groups]
    least, most = _sum_range(matrix, reach)
    least_of_rest, most_of_rest = _sum_range(system.supply - matrix, reach)
    left_over = reach.least_generation[:, None] - most_of_rest
    room = reach.most_generation[:, None] - least_of_rest
    conflicts = (
        (least - high, "may give at most", high, "its units must give", least),
        (low - most, "must give at least", low, "its units can give", most),
        (left_over - high, "may give at most", high, "demand leaves it", left_over),
        (low - room, "must give at least", low, "demand leaves it only", room),
    )
    for excess, rule, limit, fact, amount in conflicts:
        for t, missing in _first(excess.max(axis=1, initial=-np.inf)):
            row = excess[t].argmax()
            yield _Finding(
                t,
                f"group {rows.names[row]} ({named(system.names, matrix[row] != 0)}) {rule} "
                f"{mw(limit[t, row])} MW in {_period(system, t)}, but {fact} "
                f"{mw(amount[t, row])}: {mw(missing)} MW apart",
            )


def _reserve(system: System, reach: Reach) -> Iterator[_Finding]:
    if (reserve := system.reserve) is None:
        return
    # What a unit holds is concave in its output, and peaks at its spinning level.
    peak = np.clip(reserve.top / (1 + reserve.slope), reach.low, reach.high)
    peak = np.where(np.isfinite(reserve.slope), peak, reach.low)
    alone = reserve.held(peak).clip(0).sum(axis=1)
    together = np.minimum(reserve.top, reach.high + reserve.cap) @ system.supply
    able = np.minimum(alone, (together - reach.least_generation).clip(0))
    for t, missing in _first(reserve.required - able):
        yield _Finding(
            t,
            f"{_period(system, t)} needs {mw(reserve.required[t])} MW of spinning reserve, and "
            f"all units together can hold {mw(able[t])} while meeting demand: "
            f"{mw(missing)} MW short",
        )


def _final_energy(system: System, reach: Reach) -> Iterator[_Finding]:
    if (stores := system.stores) is None:
        return
    fullest = stores.initial + stores.gain(reach.low[:, stores.columns]).sum(axis=0)
    for s, missing in _first(stores.low[-1] - outward(fullest, fullest)[1]):
        last = system.periods - 1
        yield _Finding(
            last,
            f"store {system.names[stores.columns][s]} must hold {mw(stores.low[-1, s])} MWh after "
            f"{_period(system, last)}, and charging all the time reaches {mw(fullest[s])}: "
            f"{mw(missing)} MWh short",
        )


def _ramp_bound(
    system: System, limits: np.ndarray, t: int, end: Callable[..., float]
) -> np.ndarray:
    """Which units' ramps keep them from the highest (`max`) or lowest (`min`) allowed output."""
    ends = [end(np.ravel(bands(curve))) for curve in system.curves[: len(system.units)]]
    allowed = [min(output, _available(system, t, i)) for i, output in enumerate(ends)]
    units = system.kinds.units
    return (np.abs(limits[units] - allowed) > 2 * AUDIT) & system.on[t, units]


def _available(system: System, t: int, unit: int) -> float:
    series = system.units[unit].available or (np.inf,)
    return series[(system.first_period - 1 + t) % len(series)]


def _sum_range(matrix: np.ndarray, reach: Reach) -> tuple[np.ndarray, np.ndarray]:
    middle, radius = (reach.low + reach.high) / 2, (reach.high - reach.low) / 2
    centre, spread = middle @ matrix.T, radius @ np.abs(matrix.T)
    return centre - spread, centre + spread


def _first(excess: np.ndarray) -> list[tuple[int, float]]:
    """The first excess, if any, that rounding cannot explain."""
    return [(int(t), excess[t]) for t in np.flatnonzero(excess > AUDIT / 100)[:1]]


def _period(system: System, t: int) -> str:
    return f"period {system.first_period + t}"


def _after_losses(system: System) -> str:
    return " after losses" if system.losses else ""
