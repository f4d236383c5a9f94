"""A store's energy as a box on its output, in the period under repair.

A forward sweep knows the energy before each period, and keeps the energy after it where the end
of the horizon can still be reached. A backward sweep knows what the later periods need, and so
makes up any lack in the latest periods that can.
"""

from typing import NamedTuple

import numpy as np

from dedmodel.compiled import by_reference, inlined
from dedmodel.system import System
from heuristics.repair.tables import INTERVAL, Record, record_type

_STORE = record_type("per_mw_in per_mw_out", "column")


@by_reference
class Energy(NamedTuple):
    """In MWh. The last two arrays are scratch space."""

    stores: np.ndarray  # the energy that one MW of charge adds, and of discharge takes
    viable: np.ndarray  # intervals for the end of each period, periods by stores
    before: np.ndarray  # at the start of each period, as of the last forward sweep
    needed: np.ndarray  # per store, the interval for the end of the period under repair

    def fresh(self) -> "Energy":
        return self._replace(before=self.before.copy(), needed=self.needed.copy())


def energy_of(system: System) -> Energy:
    stores = system.stores
    if stores is None or np.isnan(stores.initial).any():  # a window that does not know its past
        return _blank(system.periods, 0)
    energy = _blank(system.periods, len(stores.initial))
    energy.before[0] = stores.initial
    energy.stores["column"] = np.arange(system.shape[1])[stores.columns]
    energy.stores["per_mw_in"] = stores.hours * stores.charge_efficiency
    energy.stores["per_mw_out"] = stores.hours / stores.discharge_efficiency
    # The path at full charge, shifted until it just meets every later limit; likewise at discharge.
    fullest, emptiest = stores.energy(system.low), stores.energy(system.high)
    energy.viable["low"] = fullest + np.maximum.accumulate((stores.low - fullest)[::-1])[::-1]
    energy.viable["high"] = emptiest + np.minimum.accumulate((stores.high - emptiest)[::-1])[::-1]
    return energy


def _blank(periods: int, stores: int) -> Energy:
    viable, before = np.empty((periods, stores), INTERVAL), np.empty((periods + 1, stores))
    return Energy(np.empty(stores, _STORE), viable, before, np.empty(stores, INTERVAL))


@inlined
def narrow_boxes(energy: Energy, box: np.ndarray, t: int, looking_back: bool) -> None:
    """With `looking_back`, the later periods are settled and `needed` holds what they ask."""
    for s in range(len(energy.stores)):
        store, needed = energy.stores[s], energy.needed[s]
        if not looking_back:
            needed.low, needed.high = energy.viable[t, s].low, energy.viable[t, s].high
        own = box[store.column]
        own.low = max(own.low, _output(store, energy.before[t, s] - needed.high))
        own.high = min(own.high, _output(store, energy.before[t, s] - needed.low))


@inlined
def book_energy(energy: Energy, outputs: np.ndarray, t: int, forward: bool) -> None:
    """Carry the energy past period `t`. What a failed period took beyond the limits is forgiven."""
    for s in range(len(energy.stores)):
        store, needed = energy.stores[s], energy.needed[s]
        output = outputs[store.column]
        drained = output * (store.per_mw_out if output > 0 else store.per_mw_in)
        if forward:
            energy.before[t + 1, s] = _clipped(energy.before[t, s] - drained, energy.viable[t, s])
        elif t > 0:
            needed.low = _clipped(needed.low + drained, energy.viable[t - 1, s])
            needed.high = _clipped(needed.high + drained, energy.viable[t - 1, s])


@inlined
def _output(store: Record, drained: float) -> float:
    return drained / (store.per_mw_out if drained > 0 else store.per_mw_in)


@inlined
def _clipped(value: float, interval: Record) -> float:
    return min(max(value, interval.low), interval.high)
