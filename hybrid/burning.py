"""The model of a convex problem's stores, and what to do where its relaxation burns energy.

A store *burns* when it charges and discharges at once, which only the relaxation can do.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from dedmodel.data.curves import Piece
from dedmodel.families.draft import ABSENT, Draft, each, earlier
from dedmodel.families.stores import Stores
from dedmodel.model.sparse import Sparse, program_of
from dedmodel.system import System
from dedmodel.tolerances import AUDIT

_NOISE = AUDIT / 100  # MW that an interior-point solver may seem to burn
_LULL = 6  # periods without burning, across which one surplus hardly affects the next
_SURROUNDINGS = 12  # periods, in which a store can make room for a surplus or sell it


@dataclass(frozen=True, eq=False)
class _Counted(Stores):
    """Through a long surplus a store takes turns, and many orders of turns cost the same.

    Branching on the number of charging periods so far settles all those orders at once.
    """

    def state(self, draft: Draft) -> None:
        super().state(draft)
        if block := draft.variable_blocks.get("charging"):
            names, where = block.labels, block.numbers != ABSENT
            turns = draft.variables("turns", names, 0, where.cumsum(0), where=where, binary=True)
            counting = each(1, turns), each(-1, earlier(turns)), each(-1, block.numbers)
            draft.rows("counting", names, counting, 0, 0, where=where)


def program_forbidding(system: System, periods: np.ndarray) -> Sparse:
    """With binaries against burning in the marked `periods`.

    A store pays for all that it discharges, not for its net output. That is the same unless it
    burns, and so the relaxation is tighter.
    """
    if (stores := system.stores) is None:
        return program_of(system)
    exclusive, own = stores.exclusive & periods[:, None], stores.columns
    curves, surcharge = list(system.curves), [c[-1].c1 - c[0].c1 for c in system.curves[own]]
    curves[own] = [(Piece(c[0].low, c[-1].high, c1=c[0].c1),) for c in curves[own]]
    counted = _Counted(**vars(replace(stores, exclusive=exclusive)))
    sparse = program_of(replace(system, stores=counted, curves=tuple(curves)))
    linear, discharge = sparse.program.linear, sparse.variables("discharge").ravel()
    places = np.full(len(discharge), linear.shape[0] - 1), discharge
    costs = csr_array((np.tile(surcharge, system.periods), places), shape=linear.shape)
    return replace(sparse, program=replace(sparse.program, linear=linear + costs))


def start_at(sparse: Sparse, outputs: np.ndarray) -> np.ndarray:
    """A schedule as a start for the MILP, with its whole numbers filled in."""
    start = sparse.point(outputs)
    if "charging" in sparse.draft.variable_blocks:
        charging, turns = sparse.variables("charging"), sparse.variables("turns")
        where, count = charging != ABSENT, 0
        for t, inward in enumerate(outputs[:, sparse.draft.columns.kinds.stores] < 0):
            count = (count + inward) * where[t]
            start[charging[t, where[t]]], start[turns[t, where[t]]] = (
                inward[where[t]],
                count[where[t]],
            )
    return start


def episodes(marked: np.ndarray) -> np.ndarray:
    """Numbers the runs of marked periods, each with the periods around it. The rest get -1."""
    at, periods = np.flatnonzero(marked), np.arange(len(marked))
    number = np.cumsum(np.diff(at, prepend=at[0]) > _LULL)
    nearest = np.searchsorted((at[1:] + at[:-1]) / 2, periods)
    return np.where(np.abs(periods - at[nearest]) <= _SURROUNDINGS, number[nearest], -1)


class Relaxed(NamedTuple):
    """A solution of the relaxation. `charge` and `discharge` are periods by stores, in MW."""

    system: System
    stores: Stores
    outputs: np.ndarray
    charge: np.ndarray
    discharge: np.ndarray

    @classmethod
    def of(cls, system: System, sparse: Sparse, x: np.ndarray) -> "Relaxed":
        assert system.stores
        blocks = (x[sparse.variables(name)] for name in ("output", "charge", "discharge"))
        return cls(system, system.stores, *blocks)

    @property
    def burning_periods(self) -> np.ndarray:
        return self._burned > _NOISE

    def spilling_instead(self) -> np.ndarray:
        """The schedule in which the curtailable renewables give up what was burned."""
        outputs, sources = self.outputs.copy(), self.system.kinds.renewables
        taken = outputs[:, sources].clip(0)
        shares = taken / taken.sum(axis=1, keepdims=True).clip(AUDIT)
        outputs[:, sources] -= self._burned[:, None] * shares
        outputs[:, self.stores.columns] = self._net
        return outputs

    def directed(self) -> System:
        """The convex problem in which each store goes only the way that its energy went."""
        low, high, own = self.system.low.copy(), self.system.high.copy(), self.stores.columns
        charging = self._net < -AUDIT
        low[:, own], high[:, own] = low[:, own] * charging, high[:, own] * ~charging
        return replace(self.system, low=low, high=high)

    @property
    def _net(self) -> np.ndarray:
        """The net outputs that move the stored energy in the same way, and burn nothing."""
        inward, outward = self.stores.charge_efficiency, self.stores.discharge_efficiency
        gain = self.charge * inward - self.discharge / outward
        return -gain * np.where(gain > 0, 1 / inward, outward)

    @property
    def _burned(self) -> np.ndarray:
        return (self._net - self.discharge + self.charge).sum(axis=1)
