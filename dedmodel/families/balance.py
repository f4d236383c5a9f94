"""In each period, supply meets demand and losses."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from dedmodel.data.columns import Columns
from dedmodel.data.problem import Problem
from dedmodel.families.draft import Blame, Draft, across
from dedmodel.families.family import Family

# Balance gives way last, so that it is blamed only if dropping the others would not help.
_BLAME = Blame(
    1000.0, lambda _, mw, low: f"generation is {mw} MW {'short of' if low else 'above'} demand"
)


class Losses(NamedTuple):
    """The loss in MW: ``P' quadratic P + linear' P + constant``, over all columns."""

    quadratic: np.ndarray
    linear: np.ndarray
    constant: float

    def at(self, outputs: np.ndarray) -> np.ndarray:
        return ((outputs @ self.quadratic + self.linear) * outputs).sum(axis=-1) + self.constant

    def gradient(self, outputs: np.ndarray) -> np.ndarray:
        return 2 * outputs @ self.quadratic + self.linear


@dataclass(frozen=True, eq=False)
class Balance(Family):
    """The rows hold the supply alone: each form of the model subtracts the losses its own way."""

    demand: np.ndarray  # per period, net of the renewables that are taken in full
    losses: Losses | None
    islands: int = 1  # the audit allows each its own tolerance
    shortfall: float = 0.0  # MW by which supply may fall short, in a relaxation
    overshoot: float = 0.0  # and by which it may exceed

    @classmethod
    def of(cls, problem: Problem, columns: Columns, islands: int) -> Self:
        demand = np.array(problem.demand) - problem.renewable_output
        if problem.loss is None:
            return cls(demand, None, islands)
        quadratic, linear, constant = problem.loss.in_mw(len(problem.units))
        others = 0, len(columns.names) - len(linear)
        losses = Losses(np.pad(quadratic, others), np.pad(linear, others), constant)
        return cls(demand, losses, islands)

    def surplus(self, columns: Columns, outputs: np.ndarray) -> np.ndarray:
        lost = self.losses.at(outputs) if self.losses else 0.0
        return outputs @ columns.supply - self.demand - lost

    def state(self, draft: Draft) -> None:
        supply, demand = across(draft.columns.supply, draft.output), self.demand[:, None]
        low, high = demand - self.shortfall, demand + self.overshoot
        draft.rows("balance", None, [supply], low, high, blame=_BLAME)

    def excess(self, columns: Columns, outputs: np.ndarray) -> np.ndarray:
        surplus = self.surplus(columns, outputs)
        return np.maximum(surplus - self.overshoot, -surplus - self.shortfall)

    def window(self, start: int, stop: int) -> Self:
        return replace(self, demand=self.demand[start:stop])

    def widened(self, margin: float) -> Self:
        room = margin * self.islands
        return replace(self, shortfall=self.shortfall + room, overshoot=self.overshoot + room)
