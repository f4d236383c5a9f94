"""What happens when a bound lies above a feasible schedule: rule 5 of `dedmodel.tolerances`."""

import math
from typing import NamedTuple, Self

import numpy as np

from dedmodel.run import Run
from dedmodel.solvers.arrays.program import Program
from dedmodel.system import System
from dedmodel.tolerances import EDGE, ROUNDING, excusable

_LEVERAGE = 1e4  # MW of output that one MW of a limit can move, as behind nearly parallel rows
_USUAL_MARGINAL_LOSS = 0.01  # MW for each MW, which `_LEVERAGE` allows for


class Witness(NamedTuple):
    """A feasible schedule, as far as it bears on a bound."""

    value: float
    usual_gain: float  # what its use of the tolerance is ordinarily worth
    utmost_gain: float  # and the most that it can be worth
    is_exact: bool  # it meets the constraints but for rounding

    @classmethod
    def of(cls, system: System, outputs: np.ndarray) -> Self:
        violation = sum(float(excess.clip(0).sum()) for excess in system.excesses(outputs))
        # A limit on one period can hold back every other, through ramps and stores.
        usual = 2 * system.periods * violation
        marginal = np.abs(system.losses.gradient(system.high)).max() if system.losses else 0.0
        utmost = _leverage(marginal) * violation + EDGE * outputs.size
        is_exact = violation <= ROUNDING * np.abs(outputs).sum()
        steepest = system.steepest
        return cls(system.value(outputs), steepest * usual, steepest * utmost, is_exact)

    @classmethod
    def in_program(cls, program: Program, x: np.ndarray) -> Self:
        violation = float(program.excesses(x).clip(0).sum())
        gain = float(np.abs(program.slopes(x)).sum()) * violation
        row, first, second, weight = program.products
        slopes = np.abs(weight) * (np.abs(x[first]) + np.abs(x[second]))
        by_row = np.bincount(row, slopes, len(program.row_low) + 1)[:-1]  # losses are such rows
        utmost = _leverage(min(by_row[by_row > 0], default=0.0)) * gain
        return cls(float(program.rows(x)[-1]), gain, utmost, violation <= EDGE)

    def refutes(self, bound: float, source: str, run: Run) -> bool:
        """Whether the bound must be withdrawn. If so, the user is told.

        It is a fault, unless the schedule may owe its cost or its existence to the tolerance.
        """
        undercut = bound - self.value - excusable(self.value)
        if undercut <= self.usual_gain:
            return False
        if not run.silent:
            run.monitor.forget_bounds()
        claim = f"a lower bound of {bound:,.10g}" if bound < math.inf else "'infeasible'"
        words = (
            f"{source} gave {claim}, but a feasible schedule reaches {self.value:,.10g}; "
            "nothing that it proved is used"
        )
        if self.is_exact if bound == math.inf else undercut > self.utmost_gain:
            run.fault(words)
        else:
            run.note(f"the schedule relies on the tolerance of 0.000001 MW: {words}")
        return True


def _leverage(marginal_loss: float) -> float:
    """How many MW of output one MW of a limit may be able to move.

    A line, a reserve or a set of ramps can limit the total output. As the demand is fixed, that
    is a limit on the losses, and the flatter they are, the further it moves the units.
    """
    return _LEVERAGE * max(1.0, _USUAL_MARGINAL_LOSS / (marginal_loss or 1.0))
