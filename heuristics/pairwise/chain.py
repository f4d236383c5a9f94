"""One schedule under annealing, and the fines that steer it back within the joint limits."""

import numpy as np

from dedmodel.system import System
from dedmodel.tolerances import TOLERANCE
from heuristics.pairwise.arrays import Fleet, state_of
from heuristics.pairwise.joint import JointLimits

# Fines are in units of the spread of the marginal costs.
FIRST_FINE, STRICT_FINE = 1.0, 1e6
_LEAST_FINE = 0.15
# After each spell. A fine settles where its limit is overstepped in one spell of four, and rises
# ever faster while it is overstepped in every one.
_RISE, _FALL, _LONGEST_STREAK = 1.05, 1.02, 6
_MARGIN = 0.15  # of a fine, by which its reward falls short, lest a store hoard dear energy
_LENIENT = 0.75  # the part of a round after which every fine climbs,
_CLIMB = 1000  # by this factor at its end


class Chain:
    def __init__(
        self,
        system: System,
        limits: JointLimits,
        fleet: Fleet,
        outputs: np.ndarray,
        fines: np.ndarray,
    ) -> None:
        self._system, self._limits = system, limits
        self.state = state_of(system, fleet, outputs, limits.joint(outputs))
        self.fines = fines.copy()  # as learnt, before the climb
        self._streaks = np.zeros(fines.shape)  # spells in a row that ended beyond each limit

    @property
    def outputs(self) -> np.ndarray:
        return self._limits.completed(self.state.outputs)

    @property
    def value(self) -> float:
        """The objective; infinite beyond a joint limit."""
        if self._overstepped().any():
            return np.inf
        if self._limits.followers:
            return self._system.value(self.outputs)
        return float(self.state.costs.sum() + self._system.fixed.sum())

    def set_fines(self, price_scale: float, done: float) -> None:
        """Before each spell, of a round of which the part `done` is over."""
        if (joint := self.state.joint) is None:
            return
        if 0 < done < _LENIENT:
            self._streaks = (self._streaks + 1).clip(max=_LONGEST_STREAK) * self._overstepped()
            factor = np.where(self._streaks, _RISE**self._streaks, 1 / _FALL)
            self.fines = (self.fines * factor).clip(_LEAST_FINE, STRICT_FINE)
        climb = _CLIMB ** (max(0.0, done - _LENIENT) / (1 - _LENIENT))
        fines = np.maximum(self.fines * climb**0.25, self.fines + _LEAST_FINE * (climb - 1))
        joint.fine[:, joint.tolls :] = price_scale * fines
        # Spare energy earns nearly its fine, so water can be saved in one move and used in another.
        stored = joint.matrix.shape[1] + joint.has_reserve
        margins = np.maximum(_LEAST_FINE, _MARGIN * self.fines)
        rewards = (self.fines - margins * climb).clip(0) * (self.fines < STRICT_FINE)
        joint.reward[:, stored:] = price_scale * rewards[:, stored - joint.tolls :]

    def _overstepped(self) -> np.ndarray:
        if (joint := self.state.joint) is None:
            return np.zeros(0, bool)
        return joint.room[:, joint.tolls :] < -TOLERANCE
