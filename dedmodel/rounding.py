"""How much of a violation, and of a cost, the printed digits of a schedule can explain."""

from decimal import Decimal

import numpy as np

from dedmodel.audit import FEASIBILITY_TOLERANCE, Violation
from dedmodel.audit.costs import cost_terms
from dedmodel.audit.schedule import Schedule
from dedmodel.data.problem import Problem

_FULL_PRECISION = 12  # significant digits, beyond which a number was not rounded for print


def printed_digits(value: float) -> tuple[int, int]:
    """The decimals and the significant digits of the shortest spelling of a number."""
    _, digits, exponent = Decimal(f"{value:.15g}").normalize().as_tuple()
    return -int(exponent), len(digits)


def rounding_errors(problem: Problem, outputs: np.ndarray) -> np.ndarray:
    """The most that printing can have moved each output.

    A zero for shed load, or for a unit that is off, is exact. Otherwise the zeros of a thousand
    buses that shed nothing could hide 5 MW between them.
    """
    exact, kinds = np.zeros(outputs.shape, bool), problem.kinds
    exact[:, kinds.shed] = True
    exact[:, kinds.units] = problem.table([unit.on for unit in problem.units], absent=1.0) == 0
    return np.where(exact & (outputs == 0), 0.0, _half_digits(outputs))


def _half_digits(outputs: np.ndarray) -> np.ndarray:
    """Half a unit of each output's last digit.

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
    """For each constraint, the rounding errors of the outputs that enter it, in its own measure."""

    def __init__(self, problem: Problem, outputs: np.ndarray, errors: np.ndarray) -> None:
        kinds, units = problem.kinds, problem.units
        self._errors, self._first_store = errors, kinds.stores.start
        self._columns = {name: column for column, name in enumerate(problem.columns)}
        self._groups = {g.name: [self._columns[name] for name in g.units] for g in problem.groups}
        delivered = np.ones_like(outputs)
        if problem.loss:
            quadratic, linear, _ = problem.loss.in_mw(len(units))
            delivered[:, kinds.units] = np.abs(1 - 2 * outputs[:, kinds.units] @ quadratic - linear)
        self.balance = (errors * delivered).sum(axis=1)
        slopes = [u.p_max / u.spinning_level - 1 if u.spinning_level else 1 for u in units]
        self._reserve = errors[:, kinds.units] @ np.maximum(slopes, 1)
        # A line carries at most the whole of each error, whichever other line is lost.
        self._line = errors.sum(axis=1)
        drawn = errors[:, kinds.stores] / [store.discharge_efficiency for store in problem.storage]
        self._energy = problem.period_hours * drawn.cumsum(axis=0)

    def excuse(self, violation: Violation) -> bool:
        return violation.size <= self._of(violation) + FEASIBILITY_TOLERANCE

    def _of(self, violation: Violation) -> float:
        period, name = violation.period - 1, violation.unit or ""
        match violation.family:
            case "balance":
                return self.balance[period]
            case "reserve":
                return self._reserve[period]
            case "line":
                return self._line[period]
            case "group":
                return self._errors[period, self._groups[name]].sum()
            case "energy":
                return self._energy[period, self._columns[name] - self._first_store]
            case "ramp":
                return self._errors[max(period - 1, 0) : period + 1, self._columns[name]].sum()
            case "limits" | "zone":
                return self._errors[period, self._columns[name]]
        return 0.0


def cost_error(problem: Problem, outputs: np.ndarray, errors: np.ndarray) -> float:
    """How far the cost can move when each output moves by its error."""
    below, here, above = (
        np.sum(list(cost_terms(Schedule(problem, outputs + sign * errors)).values()), axis=0)
        for sign in (-1, 0, 1)
    )
    return float(np.maximum(np.abs(below - here), np.abs(above - here)).sum())
