"""The cost and the emission of a schedule."""

import numpy as np

from dedmodel.audit.schedule import Schedule
from dedmodel.data.unit import Fuel, Unit

_ROUNDING = 1e-9  # MW by which a fuel segment still covers an output


def cost_terms(schedule: Schedule) -> dict[str, np.ndarray]:
    problem, kinds, generated = schedule.problem, schedule.kinds, schedule.generated
    pairs = zip(problem.units, generated.T, strict=True)
    fuel, valve = np.array([_fuel_and_valve(*pair) for pair in pairs]).transpose(1, 2, 0)
    rates = {"fuel": (kinds.units, fuel), "valve": (kinds.units, valve)}
    if any(unit.price for unit in problem.units):
        rates["price"] = kinds.units, generated * problem.table([u.price for u in problem.units])
    rates = {term: (kind, np.where(schedule.on, rate, 0.0)) for term, (kind, rate) in rates.items()}
    if sources := problem.curtailable:
        spill_costs = [source.curtailment_cost for source in sources]
        rates["curtailment"] = kinds.renewables, schedule.curtailed * spill_costs
    if stores := problem.storage:
        wear = [store.discharge_cost for store in stores]
        rates["discharge"] = kinds.stores, schedule.stored.clip(0) * wear
    if problem.ties:
        rates["tie"] = kinds.ties, np.abs(schedule.moved) * [tie.cost for tie in problem.ties]
    if problem.shed_cost is not None:
        rates["shed"] = kinds.shed, schedule.shed * problem.shed_cost
    return {term: _per_period(schedule, *placed) for term, placed in rates.items()}


def emissions_of(schedule: Schedule) -> np.ndarray:
    rates = np.zeros(schedule.generated.shape)
    for i, unit in enumerate(schedule.problem.units):
        if unit.emission:
            rates[:, i] = emission_rate(unit, schedule.generated[:, i])
    return _per_period(schedule, schedule.kinds.units, np.where(schedule.on, rates, 0.0))


def cost_rate(unit: Unit, output: np.ndarray) -> np.ndarray:
    """Cost per hour. Beyond the stated range, the nearest formula or line is extended."""
    fuel, valve = _fuel_and_valve(unit, output)
    return fuel + valve


def emission_rate(unit: Unit, output: np.ndarray) -> np.ndarray:
    if (e := unit.emission) is None:
        return np.zeros_like(output)
    return e.e0 + e.e1 * output + e.e2 * output**2 + e.exp_amp * np.exp(e.exp_rate * output)


def _per_period(schedule: Schedule, kind: slice, rates: np.ndarray) -> np.ndarray:
    amounts = np.zeros(schedule.outputs.shape)
    amounts[:, kind] = schedule.problem.period_hours * rates
    return amounts


def _fuel_and_valve(unit: Unit, output: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if unit.cost_curve:
        return _polyline(np.array(unit.cost_curve), output), np.zeros(np.shape(output))
    if not unit.fuels:
        return _formula(unit, output)
    outside = np.array([np.maximum(f.p_min - output, output - f.p_max) for f in unit.fuels])
    covering = outside <= np.maximum(outside.min(axis=0), _ROUNDING)
    fuel, valve = np.array([_formula(segment, output) for segment in unit.fuels]).swapaxes(0, 1)
    cheapest = np.where(covering, fuel + valve, np.inf).argmin(axis=0)[None]
    return np.take_along_axis(fuel, cheapest, 0)[0], np.take_along_axis(valve, cheapest, 0)[0]


def _formula(segment: Unit | Fuel, output: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    origin = segment.p_min if segment.valve_origin is None else segment.valve_origin
    valve = np.abs(segment.valve_amp * np.sin(segment.valve_freq * (origin - output)))
    return segment.c0 + segment.c1 * output + segment.c2 * output**2, valve


def _polyline(points: np.ndarray, output: np.ndarray) -> np.ndarray:
    knots, costs = points.T
    if len(knots) == 1:
        return np.full(np.shape(output), costs[0])
    left = np.clip(np.searchsorted(knots, output) - 1, 0, len(knots) - 2)
    return costs[left] + (np.diff(costs) / np.diff(knots))[left] * (output - knots[left])
