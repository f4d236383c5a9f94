"""A store's energy follows its net output, and stays within its limits."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dedmodel.data.columns import Columns
from dedmodel.data.problem import Problem
from dedmodel.families.draft import Blame, Draft, each, earlier
from dedmodel.families.family import Family, at, pressed


def _words(name: str, mwh: str, overflows: bool) -> str:
    miss = "fuller than it can be" if overflows else "short of the energy it must keep"
    return f"store {name!r} is {mwh} MWh {miss}"


_BLAME = Blame(100.0, _words)  # ahead of balance, so that an `energy_final` out of reach is named


@dataclass(frozen=True, eq=False)
class Stores(Family):
    """Energies in MWh, at the end of each period."""

    columns: slice
    hours: float
    charge_efficiency: np.ndarray  # per store
    discharge_efficiency: np.ndarray
    most_gain: np.ndarray  # in one period
    initial: np.ndarray  # NaN if free, as in a window that does not know its past
    low: np.ndarray  # periods by stores; the last row includes `energy_final`
    high: np.ndarray
    # Where the model has a binary against charging and discharging at once. Else it is relaxed.
    exclusive: np.ndarray

    @classmethod
    def of(cls, problem: Problem, columns: Columns) -> Self | None:
        if not (stores := problem.storage):
            return None

        def field(key: str) -> np.ndarray:
            return np.array([getattr(store, key) for store in stores])

        low, high = (np.tile(field(k), (problem.periods, 1)) for k in ("energy_min", "energy_max"))
        low[-1] = field("least_final_energy")
        hours, efficiency = problem.period_hours, field("charge_efficiency")
        return cls(
            columns=columns.kinds.stores,
            hours=hours,
            charge_efficiency=efficiency,
            discharge_efficiency=field("discharge_efficiency"),
            most_gain=hours * efficiency * field("charge_max"),
            initial=field("energy_initial"),
            low=low,
            high=high,
            exclusive=np.ones(low.shape, bool),
        )

    def gain(self, net: np.ndarray) -> np.ndarray:
        """The energy that one period at these net outputs adds to each store."""
        per_mw = np.where(net > 0, 1 / self.discharge_efficiency, self.charge_efficiency)
        return -self.hours * per_mw * net

    def energy(self, outputs: np.ndarray) -> np.ndarray:
        return self.initial + self.gain(outputs[..., self.columns]).cumsum(axis=-2)

    def relaxed(self) -> Self:
        """The usual linear model, in which a store may burn a surplus."""
        return replace(self, exclusive=np.zeros_like(self.exclusive))

    def fitted(self, outputs: np.ndarray, start: int, stop: int) -> Self:
        """The window whose energies join those of a schedule before it, and suit it after."""
        energy, window = self.energy(outputs), self.window(start, stop)
        rest = energy[stop - 1 :] - energy[stop - 1]
        low, high = window.low.copy(), window.high.copy()
        low[-1] = (self.low[stop - 1 :] - rest).max(axis=0)
        high[-1] = np.maximum((self.high[stop - 1 :] - rest).min(axis=0), low[-1])
        initial = energy[start - 1] if start else self.initial
        return replace(window, initial=initial, low=low, high=high)

    def state(self, draft: Draft) -> None:
        own, hours = self.columns, self.hours
        names, net = draft.columns.names[own], draft.output[:, own]
        most_in = (-draft.columns.low[:, own]).clip(0)
        most_out = draft.columns.high[:, own].clip(0)
        charge = draft.variables("charge", names, 0, most_in)
        discharge = draft.variables("discharge", names, 0, most_out)
        energy = draft.variables("energy", names, self.low, self.high)
        draft.rows("net_output", names, [each(1, net), each(1, charge), each(-1, discharge)], 0, 0)
        change = (
            each(1, energy),
            each(-1, earlier(energy)),
            each(-hours * self.charge_efficiency, charge),
            each(hours / self.discharge_efficiency, discharge),
        )
        carried = np.zeros(self.low.shape)
        carried[0] = self.initial
        draft.rows("stored", names, change, carried, carried, blame=_BLAME)
        # Without losses, doing both at once gains nothing.
        lossy = self.charge_efficiency * self.discharge_efficiency < 1
        if (both := self.exclusive & lossy & (most_in > 0) & (most_out > 0)).any():
            charging = draft.variables("charging", names, 0, 1, where=both, binary=True)
            inward = each(1, charge), each(-most_in, charging)
            outward = each(1, discharge), each(most_out, charging)
            draft.rows("may_charge", names, inward, high=0, where=both)
            draft.rows("may_discharge", names, outward, high=most_out, where=both)
            # Implied by the binaries, but without them a full or empty store could still burn.
            least, most = (
                pick(limit, np.vstack([np.full_like(limit[0], self.initial), limit[:-1]]))
                for pick, limit in ((np.minimum, self.low), (np.maximum, self.high))
            )
            draft.rows("room_to_charge", names, (change[0], change[3]), high=most, where=both)
            draft.rows("held_to_discharge", names, (change[0], change[2]), least, where=both)

    def excess(self, columns: Columns, outputs: np.ndarray) -> np.ndarray:
        energy = self.energy(outputs)
        return np.nan_to_num(np.maximum(self.low - energy, energy - self.high))

    def window(self, start: int, stop: int) -> Self:
        """A window that ends early leaves enough to reach the final energy."""
        low = self.low[start:stop].copy()
        if (periods_left := len(self.low) - stop) > 0:
            needed = self.low[-1] - periods_left * self.most_gain
            low[-1] = np.maximum(low[-1], needed)
        return replace(
            self,
            initial=self.initial if start == 0 else np.full_like(self.initial, np.nan),
            low=low,
            high=self.high[start:stop],
            exclusive=self.exclusive[start:stop],
        )

    def widened(self, margin: float) -> Self:
        most_gain = self.most_gain + self.hours * margin
        return replace(self, low=self.low - margin, high=self.high + margin, most_gain=most_gain)

    def obstacles(self, columns: Columns, outputs: np.ndarray) -> list[str]:
        energy = self.energy(outputs)[-1]
        reached = at(energy, self.low[-1]) | at(energy, self.high[-1])
        return pressed("the energy limits of", columns.names[self.columns], reached)
