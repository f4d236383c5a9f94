"""DC flows from bus angles, in the whole grid and after the loss of a line."""

from collections.abc import Iterator

import numpy as np

from dedmodel.data.problem import Problem
from dedmodel.data.topology import ends_of, islands_of
from dedmodel.errors import InputError

_CHUNK = 250_000  # numbers held at once for a batch of contingencies; they stay in the cache
_REFINEMENTS = 2  # reactances span many orders, so one solve can miss by over 1e-6 MW


class PowerFlow:
    def __init__(self, problem: Problem) -> None:
        from scipy.sparse import csr_array
        from scipy.sparse.linalg import splu

        lines, count = problem.lines, len(problem.buses)
        ends = ends_of(lines, problem.buses)
        self.island = islands_of(ends, count)
        self.first_buses = np.unique(self.island, return_index=True)[1]
        self._free = np.setdiff1d(np.arange(count), self.first_buses)
        self._share = _share_of_slack(problem.bus_demand.sum(axis=0).clip(0), self.island)
        self._stiffness = np.array([[problem.base_mva / line.reactance] for line in lines])
        self._shift = np.radians([[line.shift_degrees] for line in lines])
        entries = np.repeat([1.0, -1.0], len(lines)), (np.tile(range(len(lines)), 2), ends.ravel())
        if lines:
            self._incidence = csr_array(entries, shape=(len(lines), count))[:, self._free]
            try:
                self._factors = splu(
                    (self._incidence.T @ self._incidence.multiply(self._stiffness)).tocsc(),
                    permc_spec="MMD_AT_PLUS_A",
                    options={"SymmetricMode": True},
                    diag_pivot_thresh=0.01,
                )
            except RuntimeError:
                raise InputError("lines: their reactances cancel, so no flow is defined") from None

    def island_sums(self, injections: np.ndarray) -> np.ndarray:
        """Periods by islands."""
        return np.array([np.bincount(self.island, row) for row in injections])

    def flows(self, injections: np.ndarray) -> np.ndarray:
        """Periods by lines. What an island has left over, its loss, is drawn where demand is."""
        if not len(self._stiffness):
            return injections[:, :0]
        net = injections - self._share * self.island_sums(injections)[:, self.island]
        return self._carried(net.T[self._free], -self._stiffness * self._shift).T

    def after_losing(self, lost: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Batches of lost lines, each with the share of its flow that every line then gains.

        To the rest of the grid, losing a line is as injecting at its ends what it then carries.
        """
        size = max(1, _CHUNK // len(self._stiffness))
        for batch in (lost[start : start + size] for start in range(0, len(lost), size)):
            response = self._carried(self._incidence[batch].T.toarray(), 0.0, refinements=1)
            elsewhere = 1 - response[batch, np.arange(len(batch))]
            yield batch, response / elsewhere

    def _carried(
        self, net: np.ndarray, at_equal_angles: np.ndarray | float, refinements: int = _REFINEMENTS
    ) -> np.ndarray:
        flows = np.zeros((len(self._stiffness), net.shape[1])) + at_equal_angles
        for _ in range(1 + refinements):
            angles = self._factors.solve(net - self._incidence.T @ flows)
            flows += self._stiffness * (self._incidence @ angles)
        return flows


def _share_of_slack(demand: np.ndarray, island: np.ndarray) -> np.ndarray:
    weight = np.where(np.bincount(island, demand)[island] > 0, demand, 1.0)
    return weight / np.bincount(island, weight)[island]
