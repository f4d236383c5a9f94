"""Domains that are neither an interval nor all its whole numbers, such as {0, 40, 80}."""

import math
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.range import NumericRange

from dedmodel.solvers.components.inventory import refusal, variables

Stretch = tuple[float, float, float, float]  # low, high, a member, and the step (0 if continuous)


def with_odd_domains(model: pyo.Block) -> list[Any]:
    plain: dict[int, bool] = {}
    odd = []
    for variable in variables(model):
        if (key := id(variable.domain)) not in plain:
            plain[key] = _is_plain(variable)
        if not plain[key] and not variable.fixed:
            odd.append(variable)
    return odd


def restate_domain(variable: Any, block: pyo.Block) -> None:
    """The variable lies in one stretch of its domain, a whole number of steps along it."""
    stretches = _stretches(variable)
    low, high = variable.bounds
    variable.domain, variable.bounds = pyo.Reals, (low, high)
    if not stretches:
        raise refusal(variable, "no member of its domain lies between its bounds")
    if len(stretches) > 1 and not all(math.isfinite(b - a) for a, b, _, _ in stretches):
        raise refusal(variable, "its domain has gaps, and so it needs two bounds")
    total, choices = 0.0, []
    for first, last, member, step in stretches:
        choices.append(chosen := block.binaries.add())
        along = block.integers.add() if step else block.reals.add()
        part = member * chosen + (step or 1.0) * along
        if math.isfinite(first):
            block.rows.add(part >= first * chosen)
        if math.isfinite(last):
            block.rows.add(part <= last * chosen)
        total += part
    block.rows.add(variable == total)
    block.rows.add(pyo.quicksum(choices) == 1)


def distance_to_domain(variable: Any) -> float:
    value, distances = variable.value, []
    for stretch in variable.domain.ranges():
        low, high = sorted((stretch.start, stretch.end))
        nearest = min(max(value, low), high)
        if stretch.step:
            nearest = stretch.start + stretch.step * round((nearest - stretch.start) / stretch.step)
        distances.append(abs(value - nearest))
    return min(distances, default=math.inf)


def _is_plain(variable: Any) -> bool:
    if not all(isinstance(stretch, NumericRange) for stretch in variable.domain.ranges()):
        raise refusal(variable, "its domain is not a set of numbers")
    low, high, step = variable.domain.get_interval()
    whole = all(end is None or float(end).is_integer() for end in (low, high))
    return (step == 0 and (low is None or low != high)) or (step == 1 and whole)


def _stretches(variable: Any) -> list[Stretch]:
    """The domain's ranges, within the variable's bounds."""
    least = -math.inf if variable.lb is None else variable.lb
    most = math.inf if variable.ub is None else variable.ub
    found = []
    for stretch in variable.domain.ranges():
        low, high = sorted((stretch.start, stretch.end))
        low, high, step = max(low, least), min(high, most), abs(stretch.step)
        if low <= high:
            found.append((low, high, stretch.start if step else 0.0, step))
    return found
