"""What a family of constraints tells the rest of dedkit."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, Self

import numpy as np

from dedmodel.data.columns import Columns
from dedmodel.families.draft import Draft
from dedmodel.phrases import listed

_PRESSED = 1e-5  # MW from a limit, within which a diagnosis counts it as reached


class Family(ABC):
    """One kind of constraint, with its data. A `System` holds one of each that it needs."""

    @abstractmethod
    def state(self, draft: Draft) -> None:
        """Add the variables and rows, for the Pyomo model and the sparse arrays alike."""

    @abstractmethod
    def excess(self, columns: Columns, outputs: np.ndarray) -> np.ndarray:
        """By how much a schedule breaks each constraint; negative where there is room.

        Leading axes of `outputs` hold several schedules, and are kept.
        """

    @abstractmethod
    def window(self, start: int, stop: int) -> Self:
        """The same constraints in some of the periods."""

    @abstractmethod
    def widened(self, margin: float) -> Self:
        """The constraints that a schedule meets if it misses none by more than `margin`."""

    def obstacles(self, columns: Columns, outputs: np.ndarray) -> list[str]:
        """For a diagnosis: the limits that the last period's outputs press against."""
        return []


def at(values: Any, limits: Any) -> np.ndarray:
    return np.abs(values - limits) < _PRESSED


def pressed(what: str, names: Iterable[str], reached: Iterable[bool]) -> list[str]:
    """One obstacle, such as "the ramp limits of G1, G2", or none."""
    whose = [name for name, there in zip(names, reached, strict=True) if there]
    return [f"{what} {listed(whose)}"] if whose else []
