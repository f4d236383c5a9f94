"""The least cost on a dense grid, from the audit's formulas alone. No true bound exceeds it."""

import itertools

import numpy as np

from dedmodel.audit import audit, cost_rate


def brute_force(problem, known, points):
    """The audited cost of the best gridded schedule, with the `known` one's rows on the grid."""
    hours, units = problem.period_hours, problem.units
    up = np.array([np.inf if u.ramp_up is None else u.ramp_up * hours for u in units]) + 1e-9
    down = np.array([np.inf if u.ramp_down is None else u.ramp_down * hours for u in units]) + 1e-9
    before = np.array([[np.nan if u.p_initial is None else u.p_initial for u in units]])
    totals, trail = np.zeros(1), []
    for period in range(problem.periods):
        rows = np.vstack([known[period], _feasible_rows(problem, period, points)])
        step = rows[:, None] - before
        arrivals = np.where(((step > up) | (-step > down)).any(axis=2), np.inf, totals)
        totals = arrivals.min(axis=1) + sum(map(cost_rate, units, rows.T))
        trail.append((rows, arrivals.argmin(axis=1)))
        before = rows
    choice, schedule = totals.argmin(), []
    for rows, previous in reversed(trail):
        schedule.insert(0, rows[choice])
        choice = previous[choice]
    verdict = audit(problem, np.array(schedule), 1e-8)
    assert verdict.feasible
    return verdict.cost


def _feasible_rows(problem, period, points):
    """Each unit in turn keeps the balance, while the others run through their grids."""
    units, found = problem.units, []
    demand = problem.demand[period] - problem.renewable_output[period]
    for free in range(len(units)):
        axes = [[0.0] if i == free else _axis(unit, points) for i, unit in enumerate(units)]
        rows = np.array(list(itertools.product(*axes)))
        for _ in range(25 if problem.loss else 1):
            rows[:, free] += demand + _loss(problem, rows) - rows.sum(axis=1)
        found.append(rows)
    rows = np.vstack(found)
    keep, held = np.abs(demand + _loss(problem, rows) - rows.sum(axis=1)) < 1e-9, 0.0
    for unit, output in zip(units, rows.T, strict=True):
        keep &= (unit.p_min <= output) & (output <= unit.p_max)
        for low, high in unit.zones:
            keep &= (output <= low) | (high <= output)
        cap = unit.reserve_max if unit.reserve_max is not None else 0 if unit.zones else np.inf
        spinning = output * (unit.p_max / unit.spinning_level - 1) if unit.spinning_level else cap
        held += np.minimum(np.minimum(unit.p_max - output, cap), spinning)
    keep &= held >= problem.required_reserve[period]
    for group in problem.groups:
        total = rows[:, [problem.unit_names.index(name) for name in group.units]].sum(axis=1)
        keep &= (group.p_min <= total) & (total <= group.p_max)
    return rows[keep]


def _axis(unit, points):
    marks = [np.linspace(unit.p_min, unit.p_max, points), np.ravel(unit.zones)]
    marks.append([output for output, _ in unit.cost_curve])
    for segment in unit.fuels or (unit,):
        step = np.pi / segment.valve_freq if segment.valve_freq else np.inf
        marks += [np.arange(segment.p_min, segment.p_max, min(step, 1e6)), [segment.p_max]]
    return np.concatenate(marks)


def _loss(problem, rows):
    if problem.loss is None:
        return 0.0
    return ((rows @ np.array(problem.loss.B) + problem.loss.B0) * rows).sum(1) + problem.loss.B00
