"""The one repair operator: it turns any array of outputs into a nearby feasible schedule.

It never reads a cost, so it favours no method and does none of a method's searching.
"""

import numpy as np

from dedmodel.system import System
from heuristics.repair.horizon import Links, repair_all
from heuristics.repair.nearest import reluctance_of, tableau_for
from heuristics.repair.stores import energy_of
from heuristics.repair.tables import limits_of, workspace_for

__all__ = ["Repair"]


class Repair:
    """Restores limits, ramps, zones, rows, reserve, stores and balance; not an emission cap.

    A member's result depends on that member alone, and a feasible one is left as it is.
    Threads may share one instance.
    """

    def __init__(self, system: System, sweeps: int = 40) -> None:
        """`sweeps` is the most passes over the horizon that one member may take."""
        self._limits = limits_of(system)
        self._sweeps = sweeps
        self._linked = _is_linked(system)
        self._reluctance, self._energy = reluctance_of(system), energy_of(system)

    def __call__(self, population: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Repair a copy of `population`, finite outputs by member, period and column.

        Also returns each member's remaining violation in MW, which is exactly 0 on success.
        """
        repaired = np.array(population, dtype=float, order="C")
        if repaired.shape[1:] != self._limits.slots.shape:
            raise ValueError(f"expected members of shape {self._limits.slots.shape}")
        violations = np.empty(len(repaired))
        # Each member's own bits seed its random choices.
        seeds = np.einsum("mtu,mtu->m", repaired, repaired).view(np.int64)
        work = workspace_for(self._limits)
        repair_all(self._limits, work, self._links(), repaired, seeds, self._sweeps, violations)
        return repaired, violations

    def _links(self) -> Links | None:
        if not self._linked:
            return None
        return Links(tableau_for(self._limits), self._reluctance, self._energy.fresh())


def _is_linked(system: System) -> bool:
    """Whether there is more to it than sources and groups of them, which can move by turns."""
    rows, sources = system.rows, system.kinds.renewables.stop
    only_groups = np.isin(rows.sparse.data, (0, 1)).all() and (rows.low < rows.high).all()
    return sources < system.shape[1] or not only_groups
