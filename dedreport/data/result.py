"""The audited answer to a solve."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from dedmodel.audit import Audit, audit
from dedmodel.data.objective import Objective
from dedmodel.data.problem import Problem
from dedmodel.run import Prices, Progress, relative_gap

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["optimal", "feasible", "infeasible", "no_solution"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResultData:
    """The fields of `dedkit.Result`, and the tables that follow from them."""

    problem: Problem
    method: str
    seed: int
    status: Status
    seconds: float
    cost: float | None = None
    emission: float | None = None
    lower_bound: float | None = None
    outputs: np.ndarray | None = None
    reason: str | None = None
    notes: tuple[str, ...] = ()
    evaluations: int | None = None
    interrupted: bool = False
    objective: Objective
    multipliers: Prices | None = None
    trace: tuple[Progress, ...] = ()
    evaluation_trace: tuple[tuple[int, float], ...] = ()

    def __post_init__(self) -> None:
        if self.outputs is not None:
            self.outputs.flags.writeable = False

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A copy, such as one back from a worker, must also remain the audited schedule."""
        vars(self).update(state)
        self.__post_init__()

    @property
    def feasible(self) -> bool:
        return self.outputs is not None

    @property
    def objective_value(self) -> float | None:
        """What was minimised: the cost, the emission or their blend."""
        return None if self.cost is None else self.objective.value(self.cost, self.emission)

    @property
    def gap(self) -> float | None:
        """The most that any schedule can save, as a fraction of the objective."""
        if self.objective_value is None or self.lower_bound is None:
            return None
        return relative_gap(self.objective_value, self.lower_bound)

    @cached_property
    def audit(self) -> Audit | None:
        """The audit's figures for the schedule, as arrays."""
        return None if self.outputs is None else audit(self.problem, self.outputs)

    @cached_property
    def schedule(self) -> pd.DataFrame | None:
        """MW, periods by units."""
        return None if self.outputs is None else self._table(self.outputs, self.problem.unit_names)

    @cached_property
    def losses(self) -> pd.Series | None:
        """MW lost in each period."""
        return None if self.audit is None else self._table(self.audit.losses, ("loss",))["loss"]

    @cached_property
    def prices(self) -> pd.DataFrame | None:
        """Marginal prices per period: "energy" per MWh, and "reserve" per MW and hour."""
        if self.multipliers is None:
            return None
        columns = np.column_stack([self.multipliers.energy, self.multipliers.reserve])
        return self._table(columns, ("energy", "reserve"))

    @property
    def prices_are_local(self) -> bool:
        """Whether the prices hold only near this schedule, because the problem is not convex."""
        return self.multipliers is not None and self.multipliers.local

    @cached_property
    def history(self) -> pd.DataFrame:
        """The "best" objective and the "bound" against "seconds", a row for each improvement."""
        import pandas as pd

        return pd.DataFrame(self.trace, columns=list(Progress._fields), dtype=float)

    def __repr__(self) -> str:
        figures = {"cost": self.cost, "lower_bound": self.lower_bound, "gap": self.gap}
        known = "".join(f", {k}={value:.10g}" for k, value in figures.items() if value is not None)
        return f"<Result {self.status}{known}" + (f": {self.reason}>" if self.reason else ">")

    def _table(self, values: np.ndarray, columns: tuple[str, ...]) -> pd.DataFrame:
        import pandas as pd

        labels = self.problem.period_labels or range(1, self.problem.periods + 1)
        return pd.DataFrame(values, pd.Index(labels, name="period"), list(columns), copy=True)
