"""The grid as a family of constraints."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dedmodel.data.columns import Columns
from dedmodel.data.problem import Problem
from dedmodel.data.topology import ends_of
from dedmodel.families.draft import Draft
from dedmodel.families.family import Family
from dedmodel.network.angles import state_by_angles
from dedmodel.network.circuit import Circuit
from dedmodel.network.grid import Grid, Range
from dedmodel.network.islands import require_supply, slack_weights, weight_slopes
from dedmodel.network.overloads import overloads
from dedmodel.network.siting import fixed_injections, placement_of
from dedmodel.phrases import listed


@dataclass(frozen=True, eq=False)
class Network(Grid, Family):
    """The limits of the lines. The balances of the islands are among the system's `rows`."""

    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, problem: Problem) -> Self | None:
        if not (buses := problem.buses):
            return None
        lines, demand, placement = problem.lines, problem.bus_demand, placement_of(problem)
        susceptance = problem.base_mva / np.array([line.reactance for line in lines])
        circuit = Circuit(len(buses), ends_of(lines, buses), susceptance)
        live = np.flatnonzero(circuit.members @ np.diff(placement.indptr))
        largest = (circuit.members @ demand.sum(axis=0))[live].argmax()
        normal = _range_of([line.flow_range for line in lines])
        outages = problem.outages
        network = cls(
            bus_names=tuple(bus.name for bus in buses),
            line_names=tuple(line.name for line in lines),
            circuit=circuit,
            shift=np.radians([line.shift_degrees for line in lines]),
            placement=placement,
            fixed=fixed_injections(problem, demand),
            weights=slack_weights(demand, circuit.island),
            weight_slopes=weight_slopes(demand),
            live_islands=np.append(live[largest], np.delete(live, largest)),
            normal=normal,
            emergency=_range_of([line.emergency_range for line in lines])
            if len(outages)
            else normal,
            outages=outages,
            notes=_skipped(problem, outages),
        )
        require_supply(problem, network)
        return network

    def state(self, draft: Draft) -> None:
        state_by_angles(self, draft)

    def excess(self, columns: Columns, outputs: np.ndarray) -> np.ndarray:
        """For each period and line, the worst overload in any state of the grid, or 0."""
        excess = np.zeros((*outputs.shape[:-1], len(self.line_names)))
        for schedule in np.ndindex(outputs.shape[:-2]):
            period, check, size = overloads(self, outputs[schedule], 0.0)
            np.maximum.at(excess[schedule], (period, self.lines_of(check)[0]), size)
        return excess

    def window(self, start: int, stop: int) -> Self:
        return replace(self, fixed=self.fixed[start:stop])

    def widened(self, margin: float) -> Self:
        normal, emergency = self.normal.widened(margin), self.emergency.widened(margin)
        return replace(self, normal=normal, emergency=emergency)


def _skipped(problem: Problem, outages: np.ndarray) -> tuple[str, ...]:
    if problem.contingencies != "all" or len(outages) == len(problem.lines):
        return ()
    names = listed(np.delete([line.name for line in problem.lines], outages).tolist())
    return (f"contingencies: skipped the lines whose loss would split an island: {names}",)


def _range_of(pairs: list[tuple[float, float]]) -> Range:
    return Range(*np.array(pairs).reshape(-1, 2).T.copy())
