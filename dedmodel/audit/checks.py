"""One function for each family of constraints: by how much a schedule breaks it."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from dedmodel.audit.schedule import Schedule


class Excess(NamedTuple):
    family: str
    names: Sequence[str | None]
    sizes: np.ndarray  # periods by names; negative where there is room
    contingency: Any = None  # the name of the lost line, in the same shape


def _balance(schedule: Schedule) -> Iterator[Excess]:
    grid, buses = schedule.grid, schedule.problem.buses
    left = grid.island_sums(schedule.injections) if grid else schedule.injections
    names = [buses[b].name for b in grid.first_buses] if grid and left.shape[1] > 1 else [None]
    yield Excess("balance", names, np.abs(left - schedule.losses[:, None]))


def _limits(schedule: Schedule) -> Iterator[Excess]:
    problem, on = schedule.problem, schedule.on
    stores, flow_ranges = problem.storage, [tie.flow_range for tie in problem.ties]
    limits = (
        (on * [unit.p_min for unit in problem.units], on * schedule.capacity),
        (0.0, schedule.offered),
        ([-store.charge_max for store in stores], [store.discharge_max for store in stores]),
        ([least for least, _ in flow_ranges], [most for _, most in flow_ranges]),
        (0.0, problem.bus_demand[:, problem.shed_buses].clip(0)),
    )
    for kind, (low, high) in zip(schedule.kinds, limits, strict=True):
        yield Excess("limits", schedule.names[kind], _outside(schedule.outputs[:, kind], low, high))


def _zones(schedule: Schedule) -> Iterator[Excess]:
    for i, unit in enumerate(schedule.problem.units):
        if unit.zones:
            depth = -_outside(schedule.generated[:, [i]], *np.array(unit.zones).T)
            yield Excess("zone", [unit.name] * len(unit.zones), depth * schedule.on[:, [i]])


def _ramps(schedule: Schedule) -> Iterator[Excess]:
    units, on, outputs = schedule.problem.units, schedule.on, schedule.generated
    stated = np.array([(u.p_initial, u.ramp_up, u.ramp_down) for u in units], dtype=float).T
    step = np.diff(outputs, axis=0, prepend=[np.where(np.isnan(stated[0]), outputs[0], stated[0])])
    up, down = np.where(np.isnan(stated[1:]), np.inf, stated[1:]) * schedule.problem.period_hours
    stays_on = on & np.vstack([on[:1], on[:-1]])
    yield Excess("ramp", schedule.problem.unit_names, _outside(step * stays_on, -down, up))


def _reserve(schedule: Schedule) -> Iterator[Excess]:
    problem = schedule.problem
    if not any(problem.reserve):
        return
    held = (schedule.capacity - schedule.generated) * schedule.on
    for unit, column, output in zip(problem.units, held.T, schedule.generated.T, strict=True):
        if unit.reserve_max is not None or unit.zones:
            column[:] = np.minimum(column, unit.reserve_max or 0.0)
        if unit.spinning_level is not None:
            column[:] = np.minimum(column, output * (unit.p_max / unit.spinning_level - 1))
    yield Excess("reserve", [None], (problem.required_reserve - held.clip(0).sum(axis=1))[:, None])


def _groups(schedule: Schedule) -> Iterator[Excess]:
    by_name = dict(zip(schedule.problem.unit_names, schedule.generated.T, strict=True))
    for group in schedule.problem.groups:
        total = np.sum([by_name[name] for name in group.units], axis=0)[:, None]
        if group.p_min is not None:
            yield Excess("group", [group.name], group.p_min - total)
        if group.p_max is not None:
            yield Excess("group", [group.name], total - group.p_max)


def _energy(schedule: Schedule) -> Iterator[Excess]:
    stores = schedule.problem.storage
    least = np.tile([store.energy_min for store in stores], (schedule.problem.periods, 1))
    least[-1] = [store.least_final_energy for store in stores]
    excess = _outside(schedule.energy, least, [store.energy_max for store in stores])
    yield Excess("energy", [store.name for store in stores], excess)


def _lines(schedule: Schedule) -> Iterator[Excess]:
    if lines := schedule.problem.lines:
        excess = _outside(schedule.flows, *np.array([line.flow_range for line in lines]).T)
        yield Excess("line", [line.name for line in lines], excess)


def _contingencies(schedule: Schedule) -> Iterator[Excess]:
    """For each line and period, the loss that overloads it most."""
    problem, flows = schedule.problem, schedule.flows
    if not (schedule.grid and problem.contingencies):
        return
    names = np.array([line.name for line in problem.lines], dtype=object)
    least, most = np.array([line.emergency_range for line in problem.lines]).T[:, :, None]
    worst, culprit = np.full(flows.shape, -np.inf), np.zeros(flows.shape, int)
    for lost, gained in schedule.grid.after_losing(problem.outages):
        for t, flow in enumerate(flows):
            excess = _outside(flow[:, None] + gained * flow[lost], least, most)
            excess[lost, np.arange(len(lost))] = -np.inf
            greatest = excess.max(axis=1)
            worse = ~(greatest <= worst[t])
            worst[t, worse], culprit[t, worse] = greatest[worse], lost[excess[worse].argmax(axis=1)]
    yield Excess("line", names.tolist(), worst, names[culprit])


def _outside(values: np.ndarray, low: Any, high: Any) -> np.ndarray:
    return np.maximum(low - values, values - high)


CHECKS = (_balance, _limits, _zones, _ramps, _reserve, _groups, _energy, _lines, _contingencies)
