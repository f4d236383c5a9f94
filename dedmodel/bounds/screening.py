"""Quick proofs that no schedule exists, each worded for the user.

Every check tests a necessary condition, so passing them all proves nothing.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dedmodel.bounds.reach import Reach, reach_of
from dedmodel.phrases import mw, named
from dedmodel.system import System

_EVERY_LAG = 48  # ramps are checked over each span up to this, and over a sample of longer ones


class _Finding(NamedTuple):
    period: int  # counted from 0
    reason: str


def screen(system: System) -> str | None:
    """Why the system is infeasible, if a quick check proves that it is. The earliest is told."""
    reach = reach_of(system)
    checks = (_stranded_units, _capacity, _minimum_output, _ramps, _groups, _reserve)
    findings = [finding for check in checks for finding in check(system, reach)]
    return min(findings, key=lambda finding: finding.period).reason if findings else None


def _stranded_units(system: System, reach: Reach) -> Iterator[_Finding]:
    for t, i in np.argwhere(reach.low > reach.high)[:1]:
        unit, low, high = system.units[i], system.low[t, i], system.high[t, i]
        origin = system.initial[i]
        start = "" if np.isnan(origin) else f" from its initial {mw(origin)} MW"
        if low > high:
            goal = f"its limits of {mw(unit.p_min)} to {mw(unit.p_max)} MW"
            goal, missing = goal if start else "an output that fits both neighbours", low - high
        else:
            goal = "any output outside its prohibited zones"
            edges = [edge for zone in unit.zones for edge in zone]
            inside = [edge for edge in edges if unit.p_min <= edge <= unit.p_max]
            missing = min(
                max(low - edge, edge - high) for edge in inside if not low <= edge <= high
            )
        reason = f"unit {unit.name} cannot ramp{start} to {goal} by {_period(system, t)}"
        yield _Finding(t, f"{reason}: {mw(missing)} MW short")


def _capacity(system: System, reach: Reach) -> Iterator[_Finding]:
    for t, missing in _first(system.demand - reach.most_supply, reach):
        held = reach.high[t] < reach.top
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
    for t, excess in _first(reach.least_supply - system.demand, reach):
        held = reach.low[t] > reach.bottom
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
    directions = (
        ("rises", 1, system.ramp_up, system.ramp_down),
        ("falls", -1, system.ramp_down, system.ramp_up),
    )
    for lag in lags[lags < system.periods].tolist():
        for verb, sign, along, against in directions:
            onward, back = np.minimum(lag * along, span), np.minimum(lag * against, span)
            able = np.maximum(reach.most_yield * onward, -reach.least_yield * back).sum()
            change = sign * (system.demand[lag:] - system.demand[:-lag])
            for start, missing in _first(change - able, reach, lag + 1):
                since = "into" if lag == 1 else f"from {_period(system, start)} to"
                yield _Finding(
                    start + lag,
                    f"demand {verb} {mw(change[start])} MW {since} {_period(system, start + lag)}"
                    f", and all units together can ramp {mw(able)}{_after_losses(system)}: "
                    f"{mw(missing)} MW short",
                )


def _groups(system: System, reach: Reach) -> Iterator[_Finding]:
    rows = system.rows
    least, most = _sum_range(rows.matrix, reach)
    least_of_rest, most_of_rest = _sum_range(1 - rows.matrix, reach)
    left_over = reach.least_generation[:, None] - most_of_rest
    room = reach.most_generation[:, None] - least_of_rest
    conflicts = (
        (least - rows.high, "may give at most", rows.high, "its units must give", least),
        (rows.low - most, "must give at least", rows.low, "its units can give", most),
        (left_over - rows.high, "may give at most", rows.high, "demand leaves it", left_over),
        (rows.low - room, "must give at least", rows.low, "demand leaves it only", room),
    )
    for excess, rule, limit, fact, amount in conflicts:
        for t, missing in _first(excess.max(axis=1, initial=-np.inf), reach):
            row = excess[t].argmax()
            yield _Finding(
                t,
                f"group {rows.names[row]} ({named(system.names, rows.matrix[row] != 0)}) {rule} "
                f"{mw(limit[t, row])} MW in {_period(system, t)}, but {fact} "
                f"{mw(amount[t, row])}: {mw(missing)} MW apart",
            )


def _reserve(system: System, reach: Reach) -> Iterator[_Finding]:
    if (reserve := system.reserve) is None:
        return
    # What a unit holds is concave in its output, and peaks at its spinning level.
    peak = np.clip(reserve.p_max / (1 + reserve.slope), reach.low, reach.high)
    peak = np.where(np.isfinite(reserve.slope), peak, reach.low)
    alone = reserve.held(peak).clip(0).sum(axis=1)
    together = np.minimum(reserve.p_max, reach.high + reserve.cap).sum(axis=1)
    able = np.minimum(alone, (together - reach.least_generation).clip(0))
    for t, missing in _first(reserve.required - able, reach):
        yield _Finding(
            t,
            f"{_period(system, t)} needs {mw(reserve.required[t])} MW of spinning reserve, and "
            f"all units together can hold {mw(able[t])} while meeting demand: "
            f"{mw(missing)} MW short",
        )


def _sum_range(matrix: np.ndarray, reach: Reach) -> tuple[np.ndarray, np.ndarray]:
    middle, radius = (reach.low + reach.high) / 2, (reach.high - reach.low) / 2
    centre, spread = middle @ matrix.T, radius @ np.abs(matrix.T)
    return centre - spread, centre + spread


def _first(excess: np.ndarray, reach: Reach, periods: int = 1) -> list[tuple[int, float]]:
    """The first excess, if any, that the feasibility tolerance cannot explain."""
    return [(int(t), excess[t]) for t in np.flatnonzero(excess > periods * reach.slack)[:1]]


def _period(system: System, t: int) -> str:
    return f"period {system.first_period + t}"


def _after_losses(system: System) -> str:
    return " after losses" if system.losses else ""
