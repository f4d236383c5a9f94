"""The referee: prices a schedule and checks every constraint, from the problem's own fields.

It shares no code with the model or the kernels, so that a fault there cannot hide here.
"""

from dataclasses import dataclass, field

import numpy as np

from dedmodel.audit.checks import CHECKS
from dedmodel.audit.costs import cost_rate, cost_terms, emission_rate, emissions_of
from dedmodel.audit.schedule import Schedule
from dedmodel.data.problem import Problem
from dedmodel.tolerances import AUDIT as FEASIBILITY_TOLERANCE

__all__ = ["FEASIBILITY_TOLERANCE", "Audit", "Violation", "audit", "cost_rate", "emission_rate"]


@dataclass(frozen=True)
class Violation:
    """One broken constraint.

    Attributes
    ----------
    family
        "balance", "limits", "zone", "ramp", "reserve", "group", "line" or "energy".
    unit
        The name of the column, group, line or store. For balance it is None, or with several
        islands the first bus of the island; for reserve it is None.
    period
        Counted from 1.
    size
        In MW; in MWh for energy.
    contingency
        The line whose loss overloads this one most; None for a limit of the whole grid.
    """

    family: str
    unit: str | None
    period: int
    size: float
    contingency: str | None = None


@dataclass(frozen=True, eq=False)
class Audit:
    """The true figures of a schedule.

    Attributes
    ----------
    cost, emission
        Totals over the horizon. `emission` is None if no unit has emission data.
    loss
        The energy lost over the horizon, in MWh.
    losses
        MW lost in each period.
    violations
        Those above `tolerance`, largest first.
    costs
        The terms of `cost`, each periods by columns: "fuel", "valve", and those of "price",
        "curtailment", "discharge", "tie" and "shed" that the problem has.
    emissions
        Periods by columns.
    flows, energy, curtailed
        For each period: MW on each line, MWh in each store at its end, and MW left unused of
        each curtailable renewable.
    """

    cost: float
    emission: float | None
    loss: float
    losses: np.ndarray = field(repr=False)
    violations: tuple[Violation, ...]
    tolerance: float
    costs: dict[str, np.ndarray] = field(repr=False, default_factory=dict)
    emissions: np.ndarray = field(repr=False, default_factory=lambda: np.zeros((0, 0)))
    flows: np.ndarray = field(repr=False, default_factory=lambda: np.zeros((0, 0)))
    energy: np.ndarray = field(repr=False, default_factory=lambda: np.zeros((0, 0)))
    curtailed: np.ndarray = field(repr=False, default_factory=lambda: np.zeros((0, 0)))

    @property
    def feasible(self) -> bool:
        return not self.violations


def audit(problem: Problem, outputs: np.ndarray, tolerance: float = FEASIBILITY_TOLERANCE) -> Audit:
    """Price and check finite `outputs`, an array of periods by the problem's columns."""
    schedule = Schedule(problem, outputs)
    violations = [
        Violation(family, names[k], t + 1, float(sizes[t, k]), lost if lost is None else lost[t, k])
        for check in CHECKS
        for family, names, sizes, lost in check(schedule)
        for k, t in np.argwhere(~(tolerance >= sizes.T)).tolist()
    ]
    costs, emissions = cost_terms(schedule), emissions_of(schedule)
    return Audit(
        cost=float(sum(term.sum() for term in costs.values())),
        emission=float(emissions.sum()) if problem.has_emission else None,
        loss=problem.period_hours * float(schedule.losses.sum()),
        losses=schedule.losses,
        violations=tuple(sorted(violations, key=lambda violation: -violation.size)),
        tolerance=tolerance,
        costs=costs,
        emissions=emissions,
        flows=schedule.flows,
        energy=schedule.energy,
        curtailed=schedule.curtailed,
    )
