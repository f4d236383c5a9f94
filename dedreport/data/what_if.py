"""A case solved as it is and as it might be."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from dedreport.data.result import ResultData

Side = TypeVar("Side", bound=ResultData, covariant=True)

_ROUNDING = 1e-9  # of the objective: a difference this small is no difference
_TOTALS = _DEMAND, _LOSSES = "(demand)", "(losses)"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WhatIfData(Generic[Side]):
    """The fields of `dedkit.WhatIf`, and the differences that follow from them."""

    base: Side
    changed: Side
    changes: tuple[str, ...]

    @property
    def difference(self) -> float | None:
        """The changed cost less the base cost; None unless both have a schedule."""
        return _less(self.changed.cost, self.base.cost)

    @property
    def emission_difference(self) -> float | None:
        return _less(self.changed.emission, self.base.emission)

    @property
    def proven_range(self) -> tuple[float, float] | None:
        """The least and the most by which the two true optima of the objective can differ.

        Each optimum lies between its proven bound and its schedule. None without both bounds.
        """
        least = _less(self.changed.lower_bound, self.base.objective_value)
        most = _less(self.changed.objective_value, self.base.lower_bound)
        return None if least is None or most is None else (least, most)

    @property
    def conclusive(self) -> bool:
        """Whether the proven gaps are small enough to vouch for the sign of the difference."""
        if self.proven_range is None:
            return False
        noise = _ROUNDING * abs(self.base.objective_value or 0.0)
        return bool(self.proven_range[0] > noise or self.proven_range[1] < -noise)

    @property
    def has_hull_prices(self) -> bool:
        return all(side.hull for side in (self.base, self.changed) if side.feasible)

    @cached_property
    def energy(self) -> pd.DataFrame:
        """MWh over the horizon for each unit and other source, and for demand and losses."""
        table = self._beside(_energy, "name", absent=0.0)
        return table.sort_index(key=lambda names: names.isin(_TOTALS), kind="stable")

    @cached_property
    def prices(self) -> pd.DataFrame:
        """The price of one more MWh in each period: the hull price, if both sides have one."""
        return self._beside(self._prices, "period")

    @cached_property
    def bus_prices(self) -> pd.DataFrame:
        """The mean price over the horizon at each bus; empty without a grid."""
        return self._beside(self._bus_prices, "bus")

    def __repr__(self) -> str:
        figures = f"base {self.base.status}, changed {self.changed.status}"
        found = "" if self.difference is None else f", difference={self.difference:.10g}"
        return f"<WhatIf {', '.join(self.changes)}: {figures}{found}>"

    def _prices(self, side: ResultData) -> dict[int, float]:
        prices = side.hull if self.has_hull_prices else side.multipliers
        return dict(enumerate(prices.energy, 1)) if prices else {}

    def _bus_prices(self, side: ResultData) -> dict[Any, float]:
        prices = side.hull_bus_prices if self.has_hull_prices else side.bus_prices
        return {} if prices is None else prices.mean().to_dict()

    def _beside(
        self,
        figures: Callable[[ResultData], dict[Any, float]],
        label: str,
        absent: float = math.nan,
    ) -> pd.DataFrame:
        """Columns "base", "changed" and "difference". A side without figures is left blank."""
        sides = {"base": figures(self.base), "changed": figures(self.changed)}
        index = pd.Index(list(sides["base"] | sides["changed"]), name=label)
        columns = {
            side: [own.get(key, absent if own else math.nan) for key in index]
            for side, own in sides.items()
        }
        table = pd.DataFrame(columns, index, dtype=float)
        return table.assign(difference=table["changed"] - table["base"])


Scenario = TypeVar("Scenario", bound=WhatIfData[Any], covariant=True)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScenariosData(Generic[Side, Scenario]):
    """The fields of `dedkit.Scenarios`, and their table."""

    base: Side
    solved: Mapping[str, Scenario]
    errors: Mapping[str, str]
    changes: Mapping[str, tuple[str, ...]]  # of every scenario, in their order
    interrupted: bool = False

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each scenario that was run. docs/what-if.md describes the columns."""
        names = [name for name in self.changes if name in self.solved or name in self.errors]
        figures = ["cost", "difference", "least", "most", "emission", "emission_difference", "gap"]
        columns = ["scenario", "status", *figures, "conclusive", "changes", "reason"]
        table = pd.DataFrame([self._row(name) for name in names], columns=columns)
        return table.astype(dict.fromkeys(figures, float)).set_index("scenario")

    def __getitem__(self, name: str) -> Scenario:
        return self.solved[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.solved)

    def __len__(self) -> int:
        return len(self.solved)

    def __repr__(self) -> str:
        return f"<Scenarios>\n{self.table[['status', 'cost', 'difference', 'conclusive']]}"

    def _row(self, name: str) -> dict[str, Any]:
        row = {"scenario": name, "changes": "; ".join(self.changes[name])}
        if name in self.errors:
            return row | {"status": "error", "conclusive": False, "reason": self.errors[name]}
        own = self.solved[name]
        return {
            **row,
            **{k: getattr(own.changed, k) for k in ("status", "cost", "emission", "gap", "reason")},
            **{k: getattr(own, k) for k in ("difference", "emission_difference", "conclusive")},
            **dict(zip(("least", "most"), own.proven_range or (), strict=False)),
        }


def _less(one: float | None, other: float | None) -> float | None:
    return None if one is None or other is None else one - other


def _energy(result: ResultData) -> dict[str, float]:
    if result.outputs is None or result.audit is None:
        return {}
    problem = result.problem
    power = dict(zip(problem.columns, result.outputs.T, strict=True))
    for source in problem.renewables:
        if source.curtailment_cost is None:
            name = source.name + " (renewable)" * (source.name in power)
            power[name] = problem.offered(source)
    power[_DEMAND] = np.array(problem.demand)
    if problem.loss:
        power[_LOSSES] = result.audit.losses
    return {name: problem.period_hours * float(mw.sum()) for name, mw in power.items()}
