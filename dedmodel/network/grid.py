"""Flows as linear functions of the schedule, and the rows that limit them.

A *check* is one line's limit in one state of the grid, as the number ``line + lines * state``.
State 0 is the intact grid, and state k + 1 follows the loss of line k.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from dedmodel.families.rows import Rows
from dedmodel.network.circuit import Circuit

NOISE = 1e-12  # a shift factor or an outage factor this small is rounding


class Range(NamedTuple):
    """The least and the greatest flow of each line in MW; infinite where there is no limit."""

    low: np.ndarray
    high: np.ndarray

    def excess(self, flows: np.ndarray) -> np.ndarray:
        return np.maximum(self.low - flows, flows - self.high)

    def of_lines(self, lines: np.ndarray) -> "Range":
        return Range(self.low[lines], self.high[lines])

    def widened(self, margin: float) -> "Range":
        return Range(self.low - margin, self.high + margin)


@dataclass(frozen=True, eq=False)
class Grid:
    bus_names: tuple[str, ...]
    line_names: tuple[str, ...]
    circuit: Circuit
    shift: np.ndarray  # per line, in radians
    placement: csr_array  # buses by columns: the MW that a column's MW injects
    fixed: np.ndarray  # periods by buses: fixed renewables less demand
    weights: np.ndarray  # per bus: its share of its island's loss
    weight_slopes: np.ndarray  # per bus: how fast that share is drawn to it by a MW more demand
    live_islands: np.ndarray  # those with a column; the first has the most demand
    normal: Range
    emergency: Range
    outages: np.ndarray  # the lines whose loss must be withstood

    def angles(self, outputs: np.ndarray) -> np.ndarray:
        """Periods by buses, in radians."""
        circuit, injections = self.circuit, self.placement @ outputs.T + self.fixed.T
        pushed = circuit.incidence.T @ (circuit.susceptance * self.shift)
        return circuit.angles(self.balanced(injections) + pushed[:, None]).T

    def flows(self, outputs: np.ndarray) -> np.ndarray:
        """Periods by lines, in the intact grid."""
        drops = (self.circuit.incidence @ self.angles(outputs).T).T
        return self.circuit.susceptance * (drops - self.shift)

    def balanced(self, injections: np.ndarray) -> np.ndarray:
        """Buses by cases, less what each island has left over, drawn by the `weights`."""
        return injections - self.weights[:, None] * self.circuit.island_sums(injections)

    def lines_of(self, checks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The line that each check watches, and the line that is lost, or -1."""
        state, line = np.divmod(checks, max(len(self.line_names), 1))
        return line, state - 1

    def checks_of(self, line: np.ndarray, lost: np.ndarray) -> np.ndarray:
        return line + len(self.line_names) * (lost + 1)

    def rows(self, checks: np.ndarray) -> Rows:
        """The checks as limits on the schedule, in every period."""
        mixes, columns = self._mixes(checks), self.placement.shape[1]
        matrix = np.empty((len(checks), columns))
        for block in self.circuit.blocks(len(checks)):
            matrix[block] = (self.placement.T @ self._shift_factors(mixes[block])).T
        matrix[np.abs(matrix) < NOISE] = 0.0
        idle = (mixes @ self._idle_flows.T).T
        line, lost = self.lines_of(checks)
        low, high = np.where(lost < 0, self.normal.of_lines(line), self.emergency.of_lines(line))
        names = tuple(map(self._name_of, line, lost))
        return Rows(names, csr_array(matrix), low - idle, high - idle)

    def congestion(self, checks: np.ndarray, duals: np.ndarray) -> np.ndarray:
        """Periods by buses: what the `duals` of the checks' rows add to each bus's price."""
        binding = duals.any(axis=0)
        return self._shift_factors(csr_array(duals[:, binding]) @ self._mixes(checks[binding])).T

    @cached_property
    def _idle_flows(self) -> np.ndarray:
        return self.flows(np.zeros((len(self.fixed), self.placement.shape[1])))

    def _name_of(self, line: int, lost: int) -> str:
        after = f" after the loss of {self.line_names[lost]!r}" if lost >= 0 else ""
        return f"line {self.line_names[line]!r}{after}"

    def _mixes(self, checks: np.ndarray) -> csr_array:
        """Checks by lines: each checked flow as a weighted sum of the intact grid's flows."""
        line, lost = self.lines_of(checks)
        after = np.flatnonzero(lost >= 0)
        outages, which = np.unique(lost[after], return_inverse=True)
        shares = np.zeros(len(after))
        for block in self.circuit.blocks(len(outages)):
            here = (which >= block.start) & (which < block.stop)
            factors = self.circuit.outage_factors(outages[block])
            shares[here] = factors[line[after[here]], which[here] - block.start]
        places = np.append(np.arange(len(checks)), after), np.append(line, lost[after])
        weights = np.append(np.ones(len(checks)), shares)
        return csr_array((weights, places), shape=(len(checks), len(self.line_names)))

    def _shift_factors(self, mixes: csr_array) -> np.ndarray:
        """Buses by mixes, for a MW that is withdrawn again by the island's `weights`."""
        factors = self.circuit.shift_factors(mixes)
        return factors - self.circuit.island_sums(self.weights[:, None] * factors)
