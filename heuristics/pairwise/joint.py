"""Joint limits: those that join many outputs, namely rows, reserve and stored energy.

Each is one-sided, and has some MW or MWh of room in each period. A move may overstep one and pay a
fine, so that several pair moves in a row can do what none could do alone.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import eye_array

from dedmodel.compiled import by_reference
from dedmodel.system import System

_NO_LIMIT = 1e12  # room that is never used up, but finite so that no fine times it is 0
_NEGLIGIBLE = 1e-12  # of a row's coefficients


@by_reference
class Joint(NamedTuple):
    """One schedule's room, and its prices, as periods by limits.

    The rows come first, then the reserve, then a lower and an upper limit for each store.
    """

    matrix: np.ndarray  # units by rows: the room that one more MW takes
    tolls: int  # how many of the first rows are tolls
    has_reserve: bool
    room: np.ndarray
    fine: np.ndarray  # for each MW beyond a limit
    reward: np.ndarray  # for each MW of room; at most the fine


class JointLimits:
    """A system's joint limits, without the equalities that ties can be left to meet.

    Each such tie follows the other outputs, as a line's flow does, and its own limits become rows.
    Its cost becomes a toll: a row at zero flow, whose fine and reward are the cost's two slopes.
    """

    def __init__(self, system: System, outputs: np.ndarray) -> None:
        self._system = system
        rows, columns = system.rows, system.shape[1]
        self.followers, self._following = _choose_followers(system, outputs)
        self._offset = outputs[:, self.followers] - outputs @ self._following
        tolled = [tie for tie in self.followers if _slopes(system, tie).any()]
        self.tolls, self._toll_slopes = len(tolled), np.array([_slopes(system, t) for t in tolled])
        each = eye_array(columns, format="csr")
        ties = each[self.followers].toarray()
        matrix = np.vstack([each[tolled].toarray(), rows.matrix, -rows.matrix, ties, -ties])
        tops = rows.high, -rows.low, system.high @ ties.T, -system.low @ ties.T
        top = np.hstack([np.zeros((system.periods, self.tolls)), *tops])
        # Write each follower in terms of the outputs that it follows.
        through = matrix[:, self.followers]
        matrix, top = matrix + through @ (self._following.T - ties), top - self._offset @ through.T
        greatest = system.high @ matrix.clip(min=0).T + system.low @ matrix.clip(max=0).T
        kept = (greatest > top).any(axis=0) & (np.abs(matrix) > _NEGLIGIBLE).any(axis=1)
        kept[: self.tolls] = True
        self._matrix, self._top = np.ascontiguousarray(matrix[kept].T), top[:, kept]
        self.of_stores = np.full(columns, -1)
        self.count = self._matrix.shape[1] + bool(system.reserve)
        if stores := system.stores:
            self.of_stores[stores.columns] = self.count + 2 * np.arange(len(stores.initial))
            self.count += 2 * len(stores.initial)

    def completed(self, outputs: np.ndarray) -> np.ndarray:
        """A copy of the kernels' schedules, with the following ties brought up to date."""
        outputs = outputs.copy()
        outputs[..., self.followers] = outputs @ self._following + self._offset
        return outputs

    def joint(self, outputs: np.ndarray) -> Joint | None:
        """The room that a schedule leaves, with no price yet but the tolls. None without limits."""
        if not self.count:
            return None
        system = self._system
        rooms = [self._top - outputs @ self._matrix]
        if reserve := system.reserve:
            rooms.append((reserve.held(outputs).sum(axis=1) - reserve.required)[:, None])
        if stores := system.stores:
            energy = stores.energy(outputs)
            sides = np.stack([energy - stores.low, stores.high - energy], axis=-1)
            rooms.append(sides.reshape(system.periods, -1))
        room = np.ascontiguousarray(np.hstack(rooms).clip(max=_NO_LIMIT))
        fines, rewards = np.zeros(room.shape), np.zeros(room.shape)
        if self.tolls:
            rewards[:, : self.tolls], fines[:, : self.tolls] = self._toll_slopes.transpose(1, 2, 0)
        return Joint(self._matrix, self.tolls, bool(reserve), room, fines, rewards)


def _choose_followers(system: System, outputs: np.ndarray) -> tuple[list[int], np.ndarray]:
    """Ties that can meet the equalities, and the columns by ties matrix of how they follow.

    Gauss-Jordan elimination picks a spanning tree of the areas, the ties with most to spare first.
    """
    rows, ties = system.rows, np.flatnonzero(system.supply == 0)
    equalities = rows.matrix[(rows.low == rows.high).all(axis=0)]
    spare = np.minimum(outputs - system.low, system.high - outputs)[:, ties].mean(axis=0)
    pivots: dict[int, int] = {}
    for tie in ties[np.argsort(-spare, kind="stable")].tolist():
        rest = [row for row in np.flatnonzero(equalities[:, tie]) if row not in pivots.values()]
        if rest and abs(equalities[rest[0], tie]) > _NEGLIGIBLE:
            pivots[tie], pivot = int(rest[0]), equalities[rest[0]] / equalities[rest[0], tie]
            equalities -= np.outer(equalities[:, tie], pivot)
            equalities[rest[0]] = pivot
    following = -equalities[list(pivots.values())].T
    following[list(pivots)] = 0.0
    return list(pivots), following


def _slopes(system: System, tie: int) -> np.ndarray:
    """A tie's marginal cost below and above zero flow, in each period."""
    curve = system.curves[tie]
    return np.array([[curve[0].c1], [curve[-1].c1]]) + system.price[:, tie]
