"""The problem as solvers see it: columns of decisions, and families of constraints on them."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from dedmodel.data.columns import Columns, columns_of, curves_of, snapped
from dedmodel.data.curves import distance_from, stretched
from dedmodel.data.objective import LEAST_COST, Objective
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError
from dedmodel.families.balance import Balance, Losses
from dedmodel.families.draft import Draft
from dedmodel.families.family import Family
from dedmodel.families.ramps import Ramps
from dedmodel.families.reserve import Reserve
from dedmodel.families.rows import Rows
from dedmodel.families.stores import Stores
from dedmodel.network.islands import FirstIsland, balance_rows
from dedmodel.network.network import Network
from dedmodel.tolerances import AUDIT, TOLERANCE

_BEYOND_THE_AUDIT = 1.05 * AUDIT


@dataclass(frozen=True, eq=False)
class System(Columns):
    """Everything a solver may read. It holds no case name, stored schedule or target."""

    balance: Balance
    steps: Ramps
    reserve: Reserve | None
    rows: Rows
    stores: Stores | None
    network: Network | None = None
    first_island: FirstIsland | None = None
    margin: float = 0.0  # MW by which `widened` has moved every limit

    @classmethod
    def of(cls, problem: Problem, objective: Objective = LEAST_COST) -> Self:
        _require_meaningful(problem, objective)
        columns = columns_of(problem, objective)
        rows, network = Rows.of(problem, columns), Network.of(problem)
        system = cls(
            **vars(columns),
            balance=Balance.of(problem, columns, len(network.circuit.references) if network else 1),
            steps=Ramps.of(columns),
            reserve=Reserve.of(problem, columns),
            rows=rows + balance_rows(network) if network else rows,
            stores=Stores.of(problem, columns),
            network=network,
            first_island=FirstIsland.in_grid(network) if network else None,
        )
        return system._narrowed(*system.steps.reach_from_initial())

    @property
    def families(self) -> dict[str, Family]:
        held = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in held.items() if isinstance(value, Family)}

    @property
    def demand(self) -> np.ndarray:
        return self.balance.demand

    @property
    def losses(self) -> Losses | None:
        return self.balance.losses

    @property
    def ramp_up(self) -> np.ndarray:
        return self.steps.rate_up

    @property
    def ramp_down(self) -> np.ndarray:
        return self.steps.rate_down

    @property
    def initial(self) -> np.ndarray:
        return self.steps.initial

    @cached_property
    def loss_curvature(self) -> tuple[float, float]:
        """The least and the greatest eigenvalue of the units' loss matrix."""
        if self.losses is None or not self.losses.quadratic.any():
            return 0.0, 0.0
        units = self.kinds.units
        eigenvalues = np.linalg.eigvalsh(self.losses.quadratic[units, units])
        return float(eigenvalues[0]), float(eigenvalues[-1])

    def draft(self) -> Draft:
        """Every family's variables and linear rows."""
        draft = Draft(self)
        for family in self.families.values():
            family.state(draft)
        return draft

    def minimising(self, objective: Objective) -> Self:
        curves = curves_of(self.units, self.tariff, objective, self.period_hours)
        curves = tuple(stretched(curve, self.margin) for curve in curves)
        return replace(self, objective=objective, curves=curves)

    def with_rows(self, more: Rows) -> Self:
        return replace(self, rows=self.rows + more)

    def window(
        self,
        start: int,
        stop: int,
        before: np.ndarray | None = None,
        after: np.ndarray | None = None,
    ) -> Self:
        """The periods from `start` up to `stop`, within ramp reach of the outputs either side.

        Stores do not know their energy after a later start: see `following` and `around`.
        """
        stop = min(stop, self.periods)
        span, tariff = slice(start, stop), self.tariff
        window = replace(
            self,
            **self._each_family(lambda family: family.window(start, stop)),
            tariff=replace(tariff, price=tariff.price[span], fixed=tariff.fixed[span]),
            on=self.on[span],
            low=self.low[span],
            high=self.high[span],
            first_period=self.first_period + start,
        )
        if before is not None:
            window = replace(window, steps=replace(window.steps, initial=before))
            window = window._narrowed(*window.steps.reach_from_initial())
        if after is not None:
            window = window._narrowed(*self.steps.reach_back(start, stop, after))
        return window

    def following(self, outputs: np.ndarray, start: int, stop: int) -> Self:
        """The window that goes on from the outputs, and the stored energy, before `start`."""
        window = self.window(start, stop, outputs[start - 1] if start else None)
        if not (start and self.stores and window.stores):
            return window
        carried = self.stores.energy(outputs[:start])[-1]
        return replace(window, stores=replace(window.stores, initial=carried))

    def around(self, outputs: np.ndarray, start: int, stop: int) -> Self:
        """The window whose schedules can take the place of those periods of `outputs`."""
        stop = min(stop, self.periods)
        before = outputs[start - 1] if start else None
        window = self.window(start, stop, before, outputs[stop] if stop < self.periods else None)
        return replace(window, stores=self.stores and self.stores.fitted(outputs, start, stop))

    def widened(self, margin: float) -> Self:
        """The system with every limit moved outward by `margin`. Idle units stay at 0."""
        objective, steps_taken = self.objective, np.arange(1, self.periods + 1)[:, None]
        if objective.emission_cap is not None:
            objective = objective._replace(emission_cap=objective.emission_cap + margin)
        # Where the bounds are the reach of the initial output, each step has added its margin.
        least, most = self.steps.reach_from_initial()
        low = self.low - margin * np.where(self.low <= least, steps_taken, 1) * self.on
        high = self.high + margin * np.where(self.high >= most, steps_taken, 1) * self.on
        families = self._each_family(lambda family: family.widened(margin))
        widened = replace(self, **families, low=low, high=high, margin=self.margin + margin)
        return widened.minimising(objective)

    def as_audited(self) -> Self:
        """A system that has no schedule only if none would pass the audit."""
        widened = self.widened(_BEYOND_THE_AUDIT)
        stray = AUDIT * (~self.on).sum(axis=1).max()  # what the audit lets idle units give
        return replace(widened, **widened._each_family(lambda family: family.widened(stray)))

    def surplus(self, outputs: np.ndarray) -> np.ndarray:
        """Supply beyond demand and losses, per period."""
        return self.balance.surplus(self, outputs)

    def is_feasible(self, outputs: np.ndarray) -> bool:
        """A solver's own check. Only the audit's verdict reaches the user."""
        # A margin within the audit's tolerance leaves less of it. One beyond is only for proofs.
        tolerance = TOLERANCE - self.margin / 2 if self.margin < AUDIT else TOLERANCE
        return all((excess <= tolerance).all() for excess in self.excesses(outputs))

    def excesses(self, outputs: np.ndarray) -> list[np.ndarray]:
        """By how much each constraint is broken. Leading axes may hold several schedules."""
        excesses = [family.excess(self, outputs) for family in self.families.values()]
        excesses.append(np.maximum(self.low - outputs, outputs - self.high))
        excesses += [
            distance_from(curve, outputs[..., c]) * self.on[:, c]
            for c, curve in enumerate(self.curves)
            if c < len(self.units) and self.units[c].zones
        ]
        if self.objective.emission_cap is not None:
            emitted = self.emissions(outputs).sum(axis=(-2, -1))
            excesses.append((emitted - self.objective.emission_cap)[..., None])
        return excesses

    def _each_family(self, change: Callable[[Family], Family]) -> dict[str, Any]:
        return {name: change(family) for name, family in self.families.items()}

    def _narrowed(self, least: np.ndarray, most: np.ndarray) -> Self:
        low, high = snapped(self, np.fmax(self.low, least), np.fmin(self.high, most))
        return replace(self, low=low, high=high)


def _require_meaningful(problem: Problem, objective: Objective) -> None:
    if objective.needs_emission and not problem.has_emission:
        raise InputError("no unit has emission data, so emission cannot be minimised or capped")
    if problem.shed_cost is not None and objective.emission_weight and not objective.cost_weight:
        raise InputError(
            "shed_cost: shedding emits nothing, so least emission would shed all demand; "
            "remove shed_cost, or put a price on emission"
        )
