"""A schedule's energy, cost and emission, summed by column and by period."""

import numpy as np

from dedmodel.audit import Audit
from dedmodel.data.columns import columns_of
from dedmodel.data.objective import LEAST_COST
from dedmodel.data.problem import Problem
from dedreport.data.congestion import AT_LIMIT

COST_TERMS = ("fuel", "valve", "price", "curtailment", "discharge", "tie", "shed")
_KINDS = ("unit", "renewable", "store", "tie", "shed")

Figures = dict[str, np.ndarray]


class Breakdown:
    def __init__(self, problem: Problem, outputs: np.ndarray, audit: Audit) -> None:
        self._problem, self._outputs, self._audit = problem, outputs, audit
        self._columns = columns_of(problem, LEAST_COST)
        self._energy = problem.period_hours * outputs

    def by_column(self) -> Figures:
        kinds = self._columns.kinds
        return {
            "kind": np.repeat(_KINDS, [kind.stop - kind.start for kind in kinds]),
            "mwh": self._energy.sum(axis=0),
            **self._totals(axis=0),
            "capacity_factor": self._capacity_factors(),
            **{name: hours.sum(axis=0) for name, hours in self._hours_at_limits().items()},
            **self._cost_terms(axis=0),
        }

    def by_period(self) -> Figures:
        """Energy, capacity factor and hours at a limit are those of the units alone."""
        problem, kinds, hours = self._problem, self._columns.kinds, self._problem.period_hours
        made, taken, stored, _, shed = (self._energy[:, kind].sum(axis=1) for kind in kinds)
        capacity = hours * sum(max(unit.p_max, 0.0) for unit in problem.units)
        at_limits = self._hours_at_limits().items()
        return {
            "mwh": made,
            **self._totals(axis=1),
            "capacity_factor": made / (capacity or np.nan),
            **{name: spent[:, kinds.units].sum(axis=1) for name, spent in at_limits},
            "demand_mwh": hours * np.array(problem.demand),
            "loss_mwh": hours * self._audit.losses,
            "renewable_mwh": taken + hours * problem.renewable_output,
            "curtailed_mwh": hours * self._audit.curtailed.sum(axis=1),
            "storage_mwh": stored,
            "shed_mwh": shed,
            **self._cost_terms(axis=1),
        }

    def _totals(self, axis: int) -> Figures:
        emission = self._audit.emissions.sum(axis=axis)
        return {
            "cost": np.sum(list(self._cost_terms(axis).values()), axis=0),
            "emission": emission if self._problem.has_emission else emission * np.nan,
        }

    def _cost_terms(self, axis: int) -> Figures:
        costs, nothing = self._audit.costs, np.zeros(self._outputs.shape[1 - axis])
        return {f"{t}_cost": costs[t].sum(axis=axis) if t in costs else nothing for t in COST_TERMS}

    def _capacity_factors(self) -> np.ndarray:
        """Mean use over the rating. A renewable and shed load have no rating, and so no factor."""
        problem, kinds = self._problem, self._columns.kinds
        use, rating = self._outputs.copy(), np.zeros(self._outputs.shape[1])
        use[:, kinds.stores] = use[:, kinds.stores].clip(0)
        use[:, kinds.ties] = np.abs(use[:, kinds.ties])
        rating[kinds.units] = [max(unit.p_max, unit.p_min, key=abs) for unit in problem.units]
        rating[kinds.stores] = [store.discharge_max for store in problem.storage]
        rating[kinds.ties] = [max(map(abs, tie.flow_range)) for tie in problem.ties]
        return use.mean(axis=0) / np.where(rating == 0, np.nan, rating)

    def _hours_at_limits(self) -> Figures:
        columns, running = self._columns, self._columns.on * self._problem.period_hours
        return {
            "hours_at_lower_limit": running * (self._outputs <= columns.low + AT_LIMIT),
            "hours_at_upper_limit": running * (self._outputs >= columns.high - AT_LIMIT),
        }
