"""From one period to the next, an output moves no faster than its ramps."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dedmodel.data.columns import Columns, unit_field
from dedmodel.families.draft import Draft, each, earlier
from dedmodel.families.family import Family, at, pressed


@dataclass(frozen=True, eq=False)
class Ramps(Family):
    """Limits in MW per period, and infinite where there is none.

    The first step, from `initial`, is held by the system's bounds and needs no row.
    """

    rate_up: np.ndarray  # per column, while it stays on
    rate_down: np.ndarray
    up: np.ndarray  # periods by columns: on the step into that period; none across a start or stop
    down: np.ndarray
    initial: np.ndarray  # the outputs before the first period; NaN if free

    @classmethod
    def of(cls, columns: Columns) -> Self:
        on, hours = columns.on, columns.period_hours
        running = on & np.vstack([on[:1], on[:-1]])
        up, down = (hours * unit_field(columns, key) for key in ("ramp_up", "ramp_down"))
        limits = np.where(running, up, np.inf), np.where(running, down, np.inf)
        return cls(up, down, *limits, unit_field(columns, "p_initial", np.nan))

    def reach_from_initial(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the greatest output in each period; NaN if free."""
        return self.initial - self.down.cumsum(axis=0), self.initial + self.up.cumsum(axis=0)

    def reach_back(self, start: int, stop: int, after: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The range in each period of a window from which `after` can be reached at `stop`."""
        up, down = (
            np.vstack([steps[start + 1 :], rate])[: stop - start][::-1].cumsum(axis=0)[::-1]
            for steps, rate in ((self.up, self.rate_up), (self.down, self.rate_down))
        )
        return after - up, after + down

    def state(self, draft: Draft) -> None:
        columns, output = draft.columns, draft.output
        low, high = columns.low, columns.high
        can_bind = np.zeros(columns.shape, bool)
        can_bind[1:] = (high[1:] - low[:-1] > self.up[1:]) | (high[:-1] - low[1:] > self.down[1:])
        step = each(1, output), each(-1, earlier(output))
        draft.rows("ramp", columns.names, step, -self.down, self.up, where=can_bind)

    def excess(self, columns: Columns, outputs: np.ndarray) -> np.ndarray:
        step = np.diff(outputs, axis=-2)
        return np.maximum(step - self.up[1:], -step - self.down[1:])

    def window(self, start: int, stop: int) -> Self:
        initial = self.initial if start == 0 else np.full_like(self.initial, np.nan)
        return replace(self, up=self.up[start:stop], down=self.down[start:stop], initial=initial)

    def widened(self, margin: float) -> Self:
        limits = self.rate_up, self.rate_down, self.up, self.down
        rate_up, rate_down, up, down = (limit + margin for limit in limits)
        return type(self)(rate_up, rate_down, up, down, self.initial)

    def obstacles(self, columns: Columns, outputs: np.ndarray) -> list[str]:
        step = outputs[-1] - (outputs[-2] if len(outputs) > 1 else self.initial)
        reached = at(step, self.up[-1]) | at(-step, self.down[-1])
        return pressed("the ramp limits of", columns.names, reached)
