"""What follows from a schedule: losses, flows, stored energy and spill."""

from typing import Any

import numpy as np

from dedmodel.audit.power_flow import PowerFlow
from dedmodel.data.problem import Problem


class Schedule:
    """A problem's schedule, with its columns split by kind. All arrays have a row per period."""

    def __init__(self, problem: Problem, outputs: np.ndarray) -> None:
        self.problem, self.outputs, self.kinds = problem, outputs, problem.kinds
        self.names = problem.columns
        self.generated, self.taken, self.stored, self.moved, self.shed = (
            outputs[:, kind] for kind in self.kinds
        )
        self.on = problem.table([unit.on for unit in problem.units], absent=1.0) > 0
        self.capacity = np.minimum(
            [unit.p_max for unit in problem.units],
            problem.table([unit.available for unit in problem.units], absent=np.inf),
        )
        offered = [problem.offered(source) for source in problem.curtailable]
        self.offered = np.reshape(offered, (-1, problem.periods)).T
        self.curtailed = self.offered - self.taken
        self.losses = self._losses()
        self.energy = self._energy()
        self.injections = self._injections()
        self.grid = PowerFlow(problem) if problem.buses else None
        self.flows = self.grid.flows(self.injections) if self.grid else outputs[:, :0]

    def _losses(self) -> np.ndarray:
        if (loss := self.problem.loss) is None:
            return np.zeros(self.problem.periods)
        base = loss.base_mva or 1.0
        scaled = self.generated / base
        quadratic = ((scaled @ np.array(loss.B)) * scaled).sum(axis=1) if loss.B else 0.0
        linear = scaled @ np.array(loss.B0) if loss.B0 else 0.0
        return base * (quadratic + linear + np.full(self.problem.periods, loss.B00))

    def _energy(self) -> np.ndarray:
        energy = np.zeros_like(self.stored, dtype=float)
        for s, store in enumerate(self.problem.storage):
            charged = (-self.stored[:, s]).clip(0) * store.charge_efficiency
            drawn = self.stored[:, s].clip(0) / store.discharge_efficiency
            energy[:, s] = store.energy_initial + self.problem.period_hours * np.cumsum(
                charged - drawn
            )
        return energy

    def _injections(self) -> np.ndarray:
        """The MW that each bus has left for its lines, before losses."""
        problem = self.problem
        index: dict[str | None, int] = {bus.name: b for b, bus in enumerate(problem.buses)}
        fixed = [source for source in problem.renewables if source.curtailment_cost is None]
        sources: list[tuple[list[Any], Any]] = [
            ([unit.bus for unit in problem.units], self.generated.T),
            ([source.bus for source in problem.curtailable], self.taken.T),
            ([source.bus for source in fixed], [problem.offered(source) for source in fixed]),
            ([store.bus for store in problem.storage], self.stored.T),
            ([tie.to_bus for tie in problem.ties], self.moved.T),
            ([tie.from_bus for tie in problem.ties], -self.moved.T),
        ]
        injections = -problem.bus_demand.T
        for buses, powers in sources:
            if buses:
                np.add.at(injections, [index.get(bus, 0) for bus in buses], powers)
        injections[problem.shed_buses] += self.shed.T
        return injections.T
