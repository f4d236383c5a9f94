"""The units together hold enough spinning reserve."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from dedmodel.data.columns import Columns, unit_field
from dedmodel.data.problem import Problem
from dedmodel.families.draft import Blame, Draft, across, each
from dedmodel.families.family import Family

_BLAME = Blame(1.0, lambda _, mw, low: f"the reserve is {mw} MW short")


@dataclass(frozen=True, eq=False)
class Reserve(Family):
    """A column holds ``min(top - P, cap, slope P)``; an infinite cap or slope does not apply."""

    required: np.ndarray  # per period
    top: np.ndarray  # periods by columns: the capacity that is available
    cap: np.ndarray  # per column; 0 for all but units
    slope: np.ndarray

    @classmethod
    def of(cls, problem: Problem, columns: Columns) -> Self | None:
        if not any(problem.reserve):
            return None
        cap = unit_field(columns, "reserve_max")
        cap[columns.kinds.units.stop :] = 0.0
        cap[[c for c, u in enumerate(columns.units) if u.zones and u.reserve_max is None]] = 0.0
        slope = unit_field(columns, "p_max") / unit_field(columns, "spinning_level", np.nan) - 1
        slope[np.isnan(slope)] = np.inf
        top, units = columns.high.copy(), columns.units
        available = problem.table([unit.available for unit in units], absent=np.inf)
        top[:, : len(units)] = available.clip(max=[unit.p_max for unit in units])
        return cls(problem.required_reserve, top * columns.on, cap, slope)

    def held(self, outputs: np.ndarray) -> np.ndarray:
        sloped = np.isfinite(self.slope)
        spinning = np.where(sloped, np.where(sloped, self.slope, 0.0) * outputs, np.inf)
        return np.minimum(np.minimum(self.top - outputs, self.cap), spinning)

    def of_unit(self, unit: int, period: Any) -> Self:
        """One column's own limits, in a period or an array of periods."""
        return type(self)(self.required, self.top[period, unit], self.cap[unit], self.slope[unit])

    def kinks(self, unit: int) -> np.ndarray:
        """The outputs at which two of a unit's three limits meet, in any period."""
        top, cap, slope = np.unique(self.top[:, unit]), self.cap[unit], self.slope[unit]
        crossings = top - cap
        if 0 < slope < np.inf:
            crossings = np.concatenate([crossings, [cap / slope], top / (1 + slope)])
        return crossings[np.isfinite(crossings)]

    def state(self, draft: Draft) -> None:
        units = draft.columns.kinds.units
        names, output = draft.columns.names[units], draft.output[:, units]
        top, slope = self.top[:, units], self.slope[units]
        most = np.minimum(self.cap[units], top - draft.columns.low[:, units]).clip(0)
        held, sloped = draft.variables("held", names, 0, most), np.isfinite(slope)
        draft.rows("headroom", names, [each(1, held), each(1, output)], high=top, where=most > 0)
        spinning = each(1, held), each(-np.where(sloped, slope, 0), output)
        draft.rows("spinning", names, spinning, high=0, where=(most > 0) & sloped)
        total = across(np.ones(len(names)), held)
        draft.rows("reserve", None, [total], self.required[:, None], blame=_BLAME)

    def excess(self, columns: Columns, outputs: np.ndarray) -> np.ndarray:
        return self.required - self.held(outputs).clip(0).sum(axis=-1)

    def window(self, start: int, stop: int) -> Self:
        return replace(self, required=self.required[start:stop], top=self.top[start:stop])

    def widened(self, margin: float) -> Self:
        return replace(self, required=self.required - margin, top=self.top + margin)
