"""The rules that tie a problem's parts together. Each record checks its own fields."""

import reprlib
from collections.abc import Iterable, Sized
from typing import Any

import numpy as np

from dedmodel.data import limits
from dedmodel.data.record import require_distinct
from dedmodel.data.statement import Statement
from dedmodel.data.topology import bridges_of, ends_of, islands_of
from dedmodel.errors import InputError, located, unknown, warn

_SUSPECT_LOSS_SHARE = 0.2


def check(problem: Statement) -> None:
    if not problem.units:
        raise InputError("units is empty")
    if not problem.demand:
        absent = "is empty" if "demand" in problem.model_fields_set else "is missing"
        raise InputError(f"demand {absent}")
    check_lengths(problem, problem.periods)
    _check_names(problem)
    _check_places(problem)
    _check_shares_of_demand(problem)
    _check_availability(problem)
    _check_contingencies(problem)
    _check_loss(problem)


def check_lengths(problem: Statement, periods: int) -> None:
    limits.require_size(len(problem.units), periods)
    nodes = len(problem.buses) + len(problem.lines)
    limits.require_at_most(nodes * periods, limits.GRID_PERIODS, "bus-periods and line-periods")
    if len(problem.reserve) > 1:
        _require_length(problem.reserve, periods, "reserve", "period")
    if problem.period_labels:
        _require_length(problem.period_labels, periods, "period_labels", "period")
    for kind, record, key in problem.all_series():
        values = getattr(record, key)
        if len(values) > 1 or (not values and kind != "unit"):
            _require_length(values, periods, f"{kind} {dict(record)['name']!r}: {key}", "period")


def contingency_names(names: Any) -> tuple[str, ...] | str:
    if isinstance(names, str):
        return names if names == "all" else (names,)
    listed = list(names) if isinstance(names, Iterable) and not isinstance(names, dict) else [None]
    if not all(isinstance(name, str | int) for name in listed):
        raise InputError(f"should be 'all' or a list of line names (got {reprlib.repr(names)})")
    return tuple(map(str, listed))


def _check_names(problem: Statement) -> None:
    for key in ("units", "groups", "renewables", "storage", "buses"):
        require_distinct((item.name for item in getattr(problem, key)), key)
    require_distinct((link.name for link in problem.lines + problem.ties), "lines and ties")
    columns = problem.columns
    require_distinct(columns, "units, curtailable renewables, stores, ties and shed load")
    limits.require_at_most(len(columns) * problem.periods, limits.UNIT_PERIODS, "decisions")
    names = dict.fromkeys(problem.unit_names)
    for group in problem.groups:
        with located(f"group {group.name!r}"):
            for member in group.units:
                if member not in names:
                    raise unknown("unit", member, names)


def _check_places(problem: Statement) -> None:
    buses = dict.fromkeys(bus.name for bus in problem.buses)
    placed: list[tuple[str, Any, str]] = [
        ("unit", problem.units, "bus"),
        ("renewable", problem.renewables, "bus"),
        ("store", problem.storage, "bus"),
        *(("line", problem.lines, end) for end in ("from_bus", "to_bus")),
        *(("tie", problem.ties, end) for end in ("from_bus", "to_bus")),
    ]
    for kind, records, key in placed:
        for record in records:
            if (bus := getattr(record, key)) in buses or (bus is None and not buses):
                continue
            with located(f"{kind} {record.name!r}"):
                if bus is None:
                    raise InputError("bus is missing; it is required when there are buses")
                if not buses:
                    raise InputError(f"{key} is {bus!r}, but the case has no buses")
                raise unknown("bus", bus, buses)


def _check_shares_of_demand(problem: Statement) -> None:
    if len(problem.buses) <= 1 or "demand" not in problem.stated:
        return
    stated = problem.table([bus.demand for bus in problem.buses])
    summed, total = stated.sum(axis=1), np.array(problem.demand)
    cancelled = np.abs(summed) <= 1e-9 * np.abs(stated).sum(axis=1)
    for t in np.flatnonzero(cancelled & (total != summed))[:1]:
        raise InputError(
            f"demand, period {t + 1}: {total[t]:g} MW cannot be shared in proportion to the "
            "buses' demands, which add up to 0"
        )


def _check_availability(problem: Statement) -> None:
    for unit in (unit for unit in problem.units if unit.available):
        available, on = problem.series(unit.available), problem.series(unit.on, 1.0) > 0
        for t in np.flatnonzero(on & (available < unit.p_min))[:1]:
            raise InputError(
                f"unit {unit.name!r}: available ({available[t]:g}) is below p_min "
                f"({unit.p_min:g}) in period {t + 1}; if the unit is out then, set on to false"
            )


def _check_contingencies(problem: Statement) -> None:
    if not (names := problem.contingencies):
        return
    with located("contingencies"):
        if not problem.lines:
            raise InputError("the case has no lines to lose")
        count = len(problem.lines if names == "all" else names)
        limits.require_at_most(count, limits.CONTINGENCIES, "contingencies")
        if names == "all":
            return
        bridges = bridges_of(ends_of(problem.lines, problem.buses))
        splits = {line.name: bridge for line, bridge in zip(problem.lines, bridges, strict=True)}
        for name in names:
            if name not in splits:
                raise unknown("line", name, splits)
            if splits[name]:
                raise InputError(
                    f"the loss of line {name!r} splits the grid, and its parts cannot both "
                    "balance on one schedule; leave it out"
                )


def _check_loss(problem: Statement) -> None:
    if (loss := problem.loss) is None:
        return
    for key in ("B", "B0"):
        if getattr(loss, key):
            _require_length(getattr(loss, key), len(problem.units), f"loss: {key}", "unit")
    buses = problem.buses
    if buses and (last := islands_of(ends_of(problem.lines, buses), len(buses)).max()):
        raise InputError(
            f"loss: the lines form {last + 1} islands, and one formula cannot say which of them "
            "bears the loss"
        )
    if (peak := max(problem.demand)) > 0:
        low, high = np.array([(unit.p_min, unit.p_max) for unit in problem.units]).T
        outputs = low + (high - low) * np.interp(peak, (low.sum(), high.sum()), (0, 1))
        quadratic, linear, constant = loss.in_mw(len(problem.units))
        lost = outputs @ quadratic @ outputs + linear @ outputs + constant
        if lost > _SUSPECT_LOSS_SHARE * peak:
            warn(
                f"loss: about {lost:,.0f} MW at the peak demand of {peak:,.0f} MW; "
                "B may be per unit, in which case give base_mva"
            )


def _require_length(values: Sized, count: int, place: str, per: str) -> None:
    if len(values) != count:
        raise InputError(f"{place} has {len(values)} entries, but needs one per {per} ({count})")
