"""The one repair operator: it turns any array of outputs into a nearby feasible schedule.

It never reads a cost, so it favours no method and does none of a method's searching.
"""

import numpy as np

from dedmodel.system import System
from heuristics.repair.horizon import repair_all
from heuristics.repair.tables import limits_of, workspace_for

__all__ = ["Repair"]


class Repair:
    """Restores limits, ramps, zones, groups, reserve and balance; not an emission cap.

    A member's result depends on that member alone, and a feasible one is left as it is.
    Threads may share one instance.
    """

    def __init__(self, system: System, sweeps: int = 40) -> None:
        """`sweeps` is the most passes over the horizon that one member may take."""
        self._limits = limits_of(system)
        self._sweeps = sweeps

    def __call__(self, population: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Repair a copy of `population`, finite outputs by member, period and unit.

        Also returns each member's remaining violation in MW, which is exactly 0 on success.
        """
        repaired = np.array(population, dtype=float, order="C")
        if repaired.shape[1:] != self._limits.low.shape:
            raise ValueError(f"expected members of shape {self._limits.low.shape}")
        violations = np.empty(len(repaired))
        # Each member's own bits seed its random choices.
        seeds = np.einsum("mtu,mtu->m", repaired, repaired).view(np.int64)
        work = workspace_for(self._limits)
        repair_all(self._limits, work, repaired, seeds, self._sweeps, violations)
        return repaired, violations
