"""The audited answer to a solve."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from dedmodel.audit import Audit
from dedmodel.data.objective import Objective
from dedmodel.data.problem import Problem
from dedmodel.run import Prices, Progress, relative_gap
from dedreport.data.breakdown import Breakdown
from dedreport.data.congestion import loading_of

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
    violation_before_repair: float | None = None
    objective: Objective
    audit: Audit | None = None
    multipliers: Prices | None = None  # per MWh, as arrays
    hull_multipliers: Prices | None = None  # only where they are not `multipliers` itself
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
        """Whether there is a schedule."""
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

    @property
    def prices_are_local(self) -> bool:
        """Whether `prices` hold only near this schedule, because the problem is not convex."""
        return self.multipliers is not None and self.multipliers.local

    @property
    def leading_prices(self) -> Prices | None:
        """The multipliers to show first: the hull's if there are any."""
        return self.hull_multipliers or self.multipliers

    @property
    def hull(self) -> Prices | None:
        """The convex-hull prices as arrays. A convex problem is its own hull."""
        return self.hull_multipliers or (None if self.prices_are_local else self.multipliers)

    @property
    def shed(self) -> np.ndarray | None:
        """MW of load left unserved in each period."""
        return None if self.outputs is None else self.outputs[:, self.problem.kinds.shed].sum(1)

    @cached_property
    def schedule(self) -> pd.DataFrame | None:
        """MW, periods by columns: units, curtailable renewables, stores, ties and shed load."""
        return self._table(self.outputs, self.problem.columns)

    @cached_property
    def losses(self) -> pd.Series | None:
        """MW lost in each period."""
        table = self._table(self.audit.losses if self.audit else None, ["loss"])
        return None if table is None else table["loss"]

    @cached_property
    def energy(self) -> pd.DataFrame | None:
        """MWh in each store, at the end of each period."""
        return self._by_name(self.audit.energy if self.audit else None, self.problem.storage)

    @cached_property
    def curtailed(self) -> pd.DataFrame | None:
        """MW left unused, periods by curtailable renewables."""
        return self._by_name(self.audit.curtailed if self.audit else None, self.problem.curtailable)

    @cached_property
    def flows(self) -> pd.DataFrame | None:
        """MW on each line, counted from its `from_bus`. The flows on ties are in `schedule`."""
        return self._by_line(self.audit.flows if self.audit else None)

    @cached_property
    def loading(self) -> pd.DataFrame | None:
        """Each flow as a fraction of the line's limit in its direction; NaN without a limit."""
        if self.audit is None:
            return None
        return self._by_line(loading_of(self.problem.lines, self.audit.flows))

    @cached_property
    def prices(self) -> pd.DataFrame | None:
        """Marginal prices per period: "energy" per MWh, and "reserve" per MW and hour."""
        return self._system_prices(self.multipliers)

    @cached_property
    def hull_prices(self) -> pd.DataFrame | None:
        """Convex-hull prices: as `prices`, but with valve ripples and zones bridged."""
        return self._system_prices(self.hull)

    @cached_property
    def bus_prices(self) -> pd.DataFrame | None:
        """The price of one more MWh at each bus: the energy price plus its congestion price."""
        return self._by_name(self.multipliers and self.multipliers.buses, self.problem.buses)

    @cached_property
    def hull_bus_prices(self) -> pd.DataFrame | None:
        """The bus prices that go with `hull_prices`."""
        return self._by_name(self.hull and self.hull.buses, self.problem.buses)

    @cached_property
    def congestion_prices(self) -> pd.DataFrame | None:
        """The part of each of `bus_prices` that is due to lines and ties at their limits."""
        if self.bus_prices is None or self.multipliers is None:
            return None
        return self.bus_prices - self.multipliers.energy[:, None]

    @cached_property
    def line_prices(self) -> pd.DataFrame | None:
        """Shadow prices: what one more MW of each line's limit would save, per hour."""
        return self._by_line(self.multipliers and self.multipliers.lines)

    @cached_property
    def hull_line_prices(self) -> pd.DataFrame | None:
        """The shadow prices that go with `hull_prices`."""
        return self._by_line(self.hull and self.hull.lines)

    @cached_property
    def by_unit(self) -> pd.DataFrame | None:
        """MWh, cost, emission and use of each of the schedule's columns, over the horizon."""
        import pandas as pd

        if self.outputs is None or self.audit is None:
            return None
        figures = Breakdown(self.problem, self.outputs, self.audit).by_column()
        return pd.DataFrame(figures, pd.Index(self.problem.columns, name="unit"))

    @cached_property
    def by_period(self) -> pd.DataFrame | None:
        """MWh, cost, emission and use of the whole system in each period."""
        if self.outputs is None or self.audit is None:
            return None
        figures = Breakdown(self.problem, self.outputs, self.audit).by_period()
        return self._table(np.column_stack(list(figures.values())), list(figures))

    @cached_property
    def history(self) -> pd.DataFrame:
        """The "best" objective and the "bound" against "seconds", a row for each improvement."""
        import pandas as pd

        return pd.DataFrame(self.trace, columns=list(Progress._fields), dtype=float)

    def __repr__(self) -> str:
        figures = {"cost": self.cost, "lower_bound": self.lower_bound, "gap": self.gap}
        known = "".join(f", {k}={value:.10g}" for k, value in figures.items() if value is not None)
        return f"<Result {self.status}{known}" + (f": {self.reason}>" if self.reason else ">")

    def _system_prices(self, prices: Prices | None) -> pd.DataFrame | None:
        columns = prices and np.column_stack([prices.energy, prices.reserve])
        return self._table(columns, ["energy", "reserve"])

    def _by_name(self, values: np.ndarray | None, records: Sequence[Any]) -> pd.DataFrame | None:
        return self._table(values, [record.name for record in records]) if records else None

    def _by_line(self, values: np.ndarray | None) -> pd.DataFrame | None:
        names = [line.name for line in self.problem.lines]
        return self._table(values, names) if self.problem.buses else None

    def _table(self, values: np.ndarray | None, columns: Sequence[str]) -> pd.DataFrame | None:
        import pandas as pd

        if values is None:
            return None
        index = pd.Index(period_labels(self.problem), name="period")
        return pd.DataFrame(values, index, list(columns), copy=True)


def period_labels(problem: Problem) -> Sequence[str | int]:
    return problem.period_labels or range(1, problem.periods + 1)
