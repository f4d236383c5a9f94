"""What every solver adapter returns."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from dedmodel.run import DEFAULT_GAP, relative_gap
from dedmodel.solvers.arrays.duality import dual_bound, refutes
from dedmodel.solvers.arrays.program import Program

Status = Literal["optimal", "limit", "infeasible", "failed"]

_TIE = 1e-12  # of the objective


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's answer. From Ipopt, "optimal" means locally so, and there is no bound."""

    status: Status
    values: np.ndarray | None = None  # one per column
    objective: float = math.inf
    bound: float = -math.inf  # proven, constant term included; +inf if infeasible
    row_duals: np.ndarray | None = None  # the objective's slope in each row's bound
    program: Program | None = field(default=None, repr=False)  # whose rows those are
    message: str = ""

    @property
    def has_values(self) -> bool:
        return self.values is not None

    @property
    def is_proven(self) -> bool:
        """Whether the bound shows the values to be optimal, at the default tolerance."""
        return self.has_values and relative_gap(self.objective, self.bound) <= DEFAULT_GAP

    def or_better(self, other: "Solution") -> "Solution":
        """The better values of two answers to one program, or else ours, with the better bound."""
        best = other if other.objective < self.objective - _TIE * abs(other.objective) else self
        bound = min(max(self.bound, other.bound), best.objective)
        if best.has_values and math.inf in (self.bound, other.bound):
            # The values meet the rows within the tolerance, though none meet them exactly.
            bound = min(self.bound, other.bound)
        return INFEASIBLE if bound == math.inf else replace(best, bound=bound)

    @cached_property
    def duals(self) -> dict[Any, float]:
        """The row duals by Pyomo constraint; empty unless a continuous model was solved."""
        if self.row_duals is None or self.program is None:
            return {}
        return dict(zip(self.program.constraints, self.row_duals.tolist(), strict=False))

    def duals_of_bounds(self, indexed_variable: Any) -> np.ndarray:
        """The objective's slope in the bound on which each of these Pyomo variables rests."""
        assert self.program and self.values is not None and self.row_duals is not None
        slopes = self.program.gradient(self.values, np.append(-self.row_duals, 1.0))
        return slopes[self.program.columns_of(indexed_variable)]


INFEASIBLE = Solution("infeasible", bound=math.inf)


def judged(
    program: Program, status: Status, x: np.ndarray, duals: np.ndarray, message: str = ""
) -> Solution:
    """An iterate with the bound that its multipliers prove; without its values if infeasible."""
    feasible = program.admits(x)
    if not feasible and refutes(program, x, duals):
        return INFEASIBLE
    bound = dual_bound(program, x, duals)
    if not feasible:
        return Solution("limit" if status == "limit" else "failed", bound=bound, message=message)
    objective, prices = float(program.rows(x)[-1]), duals if status == "optimal" else None
    return Solution(status, x, objective, min(bound, objective), prices, program, message)
