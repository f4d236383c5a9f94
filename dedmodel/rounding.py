"""How much of a violation, and of a cost, the printed digits of a schedule can explain."""

from decimal import Decimal

import numpy as np

from dedmodel.audit import FEASIBILITY_TOLERANCE, Violation, cost_rate
from dedmodel.data.problem import Problem

_FULL_PRECISION = 12  # significant digits, beyond which a number was not rounded for print


def printed_digits(value: float) -> tuple[int, int]:
    """The decimals and the significant digits of the shortest spelling of a number."""
    _, digits, exponent = Decimal(f"{value:.15g}").normalize().as_tuple()
    return -int(exponent), len(digits)


def rounding_errors(outputs: np.ndarray) -> np.ndarray:
    """The most that printing can have moved each output: half a unit of its last digit.

    Tables drop trailing zeros, so the last digit is the finest that the table shows, whether it
    has fixed decimals or fixed significant digits. With fewer than two decimals a whole number
    counts as exact, or else ten units could hide 5 MW between them.
    """
    values, inverse = np.unique(np.abs(outputs), return_inverse=True)
    digits = []
    for value in values[values % 1 != 0]:
        digits.append(printed_digits(value))
        if digits[-1][1] > _FULL_PRECISION:
            return np.zeros_like(outputs)
    if not digits:
        return np.zeros_like(outputs)
    finest, significant = np.max(digits, axis=0)
    magnitude = np.floor(np.log10(np.maximum(values, 1e-300))) + 1
    fractional = 0.5 * 10.0 ** -np.minimum(finest, significant - magnitude)
    whole = 0.5 * 10.0**-finest if finest >= 2 else 0.0
    return np.where(values % 1 != 0, fractional, whole)[inverse].reshape(outputs.shape)


class Allowances:
    """For each constraint, the rounding errors of the outputs that enter it, in MW."""

    def __init__(self, problem: Problem, outputs: np.ndarray, errors: np.ndarray) -> None:
        self._errors = errors
        self._units = {name: unit for unit, name in enumerate(problem.unit_names)}
        self._groups = {g.name: [self._units[name] for name in g.units] for g in problem.groups}
        delivered = np.ones_like(outputs)
        if problem.loss:
            quadratic, linear, _ = problem.loss.in_mw(len(problem.units))
            delivered = np.abs(1 - 2 * outputs @ quadratic - linear)
        self.balance = (errors * delivered).sum(axis=1)
        slopes = [u.p_max / u.spinning_level - 1 if u.spinning_level else 1 for u in problem.units]
        self._reserve = errors @ np.maximum(slopes, 1)

    def excuse(self, violation: Violation) -> bool:
        return violation.size <= self._of(violation) + FEASIBILITY_TOLERANCE

    def _of(self, violation: Violation) -> float:
        period = violation.period - 1
        if violation.unit is None:
            return (self.balance if violation.family == "balance" else self._reserve)[period]
        if violation.family == "group":
            return self._errors[period, self._groups[violation.unit]].sum()
        first = max(period - 1, 0) if violation.family == "ramp" else period
        return self._errors[first : period + 1, self._units[violation.unit]].sum()


def cost_error(problem: Problem, outputs: np.ndarray, errors: np.ndarray) -> float:
    """How far the cost can move when each output moves by its error."""
    total = 0.0
    for unit, output, error in zip(problem.units, outputs.T, errors.T, strict=True):
        here = cost_rate(unit, output)
        moves = [np.abs(cost_rate(unit, output + sign * error) - here) for sign in (-1, 1)]
        total += np.max(moves, axis=0).sum()
    return float(total * problem.period_hours)
