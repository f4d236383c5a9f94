"""One schedule under annealing, and the fines that steer it back within the joint limits."""

import numpy as np

from dedmodel.system import System
from dedmodel.tolerances import TOLERANCE
from heuristics.pairwise.arrays import Fleet, state_of
from heuristics.pairwise.joint import JointLimits

# Fines are in units of the spread of the marginal costs.
FIRST_FINE, STRICT_FINE = 1.0, 1e6
_LEAST_FINE = 0.5
# After each spell. A fine settles where its limit is overstepped in one spell of four.
_RISE, _FALL = 1.15, 1.05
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
            factor = np.where(self._overstepped(), _RISE, 1 / _FALL)
            self.fines = (self.fines * factor).clip(_LEAST_FINE, STRICT_FINE)
        climb = _CLIMB ** (max(0.0, done - _LENIENT) / (1 - _LENIENT))
        fines = np.maximum(self.fines * climb**0.25, self.fines + _LEAST_FINE * (climb - 1))
        joint.fine[:, joint.tolls :] = price_scale * fines

    def _overstepped(self) -> np.ndarray:
        if (joint := self.state.joint) is None:
            return np.zeros(0, bool)
        return joint.room[:, joint.tolls :] < -TOLERANCE
