"""The audited answer to a solve."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from dedfiles.atomic import PathLike
from dedmodel.audit import FEASIBILITY_TOLERANCE, Audit, audit
from dedmodel.data.objective import Objective
from dedmodel.data.problem import Problem
from dedmodel.run import Outcome, Prices, Progress, Run, relative_gap

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Status = Literal["optimal", "feasible", "infeasible", "no_solution"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """What `solve` returns. If it holds a schedule, that schedule has passed the audit.

    Attributes
    ----------
    status
        "optimal" (the gap is proven to be within the tolerance), "feasible", "infeasible"
        (proven) or "no_solution" (none was found within the budget).
    cost, emission
        The audit's totals; None without a schedule or without emission data.
    lower_bound
        Proven, on the objective; None if the method proves nothing.
    outputs
        The schedule as a read-only array, periods by units.
    reason
        Why there is no schedule.
    notes
        Anything else worth knowing, such as a skipped refinement.
    """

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
    _objective: Objective
    _prices: Prices | None = None
    _history: tuple[Progress, ...] = ()

    @property
    def feasible(self) -> bool:
        return self.outputs is not None

    @property
    def objective_value(self) -> float | None:
        """What was minimised: the cost, the emission or their blend."""
        return None if self.cost is None else self._objective.value(self.cost, self.emission)

    @property
    def gap(self) -> float | None:
        """The most that any schedule can save, as a fraction of the objective."""
        if self.objective_value is None or self.lower_bound is None:
            return None
        return relative_gap(self.objective_value, self.lower_bound)

    @cached_property
    def schedule(self) -> pd.DataFrame | None:
        """MW, periods by units."""
        return None if self.outputs is None else self._table(self.outputs, self.problem.unit_names)

    @cached_property
    def losses(self) -> pd.Series | None:
        """MW lost in each period."""
        if self.outputs is None:
            return None
        return self._table(audit(self.problem, self.outputs).losses, ("loss",))["loss"]

    @cached_property
    def prices(self) -> pd.DataFrame | None:
        """Marginal prices per period: "energy" per MWh, and "reserve" per MW and hour."""
        if self._prices is None:
            return None
        columns = np.column_stack([self._prices.energy, self._prices.reserve])
        return self._table(columns, ("energy", "reserve"))

    @property
    def prices_are_local(self) -> bool:
        """Whether the prices hold only near this schedule, because the problem is not convex."""
        return self._prices is not None and self._prices.local

    @cached_property
    def history(self) -> pd.DataFrame:
        """The "best" objective and the "bound" against "seconds", a row for each improvement."""
        import pandas as pd

        return pd.DataFrame(self._history, columns=list(Progress._fields), dtype=float)

    def save(self, path: PathLike) -> None:
        """Write .json (which `load_result` reads back), .csv, .xlsx or an .html report."""
        from dedreport.saving import save_result

        save_result(self, path)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the stacked dispatch against demand."""
        from dedreport.plots import plot_dispatch

        return plot_dispatch(self, ax)

    def __repr__(self) -> str:
        figures = {"cost": self.cost, "lower_bound": self.lower_bound, "gap": self.gap}
        known = "".join(f", {k}={value:.10g}" for k, value in figures.items() if value is not None)
        return f"<Result {self.status}{known}" + (f": {self.reason}>" if self.reason else ">")

    def _repr_html_(self) -> str:
        from dedreport.notebook import result_html

        return result_html(self)

    def _table(self, values: np.ndarray, columns: tuple[str, ...]) -> pd.DataFrame:
        import pandas as pd

        labels = self.problem.period_labels or range(1, self.problem.periods + 1)
        return pd.DataFrame(values, pd.Index(labels, name="period"), list(columns), copy=True)


def referee(
    problem: Problem, objective: Objective, method: str, run: Run, outcome: Outcome
) -> Result:
    """The only way from a method's outcome to a `Result`: through the audit."""
    verdict = None if outcome.outputs is None else audit(problem, outcome.outputs)
    fault = verdict and _fault(verdict, objective)
    if verdict and not fault:
        fields = _accepted(problem, objective, run, outcome, verdict)
    elif outcome.bound == math.inf:
        fields = {"status": "infeasible", "reason": outcome.reason}
    else:
        reason = fault or outcome.reason or "no feasible schedule was found within the budget"
        fields = {"status": "no_solution", "reason": reason, "lower_bound": _proven(outcome.bound)}
    return Result(
        problem=problem,
        method=method,
        seed=run.seed,
        seconds=run.monitor.seconds,
        notes=tuple(dict.fromkeys(outcome.notes)),
        evaluations=outcome.evaluations,
        interrupted=run.monitor.interrupted.is_set(),
        _objective=objective,
        _history=tuple(run.monitor.history),
        **fields,
    )


def _accepted(
    problem: Problem, objective: Objective, run: Run, outcome: Outcome, verdict: Audit
) -> dict[str, Any]:
    value = objective.value(verdict.cost, verdict.emission)
    # Using the feasibility tolerance, a schedule can undercut a true bound by a hair. A bound
    # that it beats by more is a solver's numerical failure, and proves nothing.
    sound = outcome.bound <= value + 1e-6 * max(abs(value), 1.0)
    bound = min(outcome.bound, value) if sound else -math.inf
    run.record(value, bound)
    outputs = np.array(outcome.outputs)
    outputs.flags.writeable = False
    prices, hours = outcome.prices, problem.period_hours
    return {
        "status": "optimal" if run.closes(value, bound) else "feasible",
        "cost": verdict.cost,
        "emission": verdict.emission,
        "lower_bound": _proven(bound),
        "outputs": outputs,
        "_prices": prices and Prices(prices.energy / hours, prices.reserve / hours, prices.local),
    }


def _proven(bound: float) -> float | None:
    return float(bound) if math.isfinite(bound) else None


def _fault(verdict: Audit, objective: Objective) -> str | None:
    if verdict.violations:
        worst = verdict.violations[0]
        owner = f" of {worst.unit}" if worst.unit else ""
        return (
            f"the best schedule found is infeasible: it breaks the {worst.family} constraint"
            f"{owner} by {worst.size:.6g} MW in period {worst.period}"
        )
    cap, emission = objective.emission_cap, verdict.emission or 0.0
    if cap is not None and emission > cap + FEASIBILITY_TOLERANCE:
        return f"the best schedule found emits {emission:,.2f}, above the cap of {cap:,.2f}"
    return None
