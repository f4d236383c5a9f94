"""The trade-off between cost and emission."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np

from dedmodel.data.problem import Problem
from dedreport.data.result import ResultData
from hybrid.pareto import best_compromise

if TYPE_CHECKING:
    import pandas as pd

Point = TypeVar("Point", bound=ResultData, covariant=True)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FrontData(Generic[Point]):
    """The fields of `dedkit.ParetoFront`, and what follows from them."""

    problem: Problem
    points: tuple[Point, ...]
    seconds: float = 0.0
    reason: str | None = None
    interrupted: bool = False

    @cached_property
    def compromise(self) -> Point | None:
        """The point with the largest summed fuzzy membership; None if there is no point."""
        return self.points[best_compromise(self._figures)] if self.points else None

    @cached_property
    def table(self) -> pd.DataFrame:
        """The "cost" and "emission" of each point, and whether it is the "compromise"."""
        import pandas as pd

        table = pd.DataFrame(self._figures, columns=["cost", "emission"]).rename_axis("point")
        return table.assign(compromise=np.array([p is self.compromise for p in self], dtype=bool))

    def __len__(self) -> int:
        return len(self.points)

    def __iter__(self) -> Iterator[Point]:
        return iter(self.points)

    def __getitem__(self, index: int) -> Point:
        return self.points[index]

    def __repr__(self) -> str:
        return f"<ParetoFront of {len(self)} points" + (f": {self.reason}>" if self.reason else ">")

    @property
    def _figures(self) -> np.ndarray:
        return np.array([(p.cost, p.emission) for p in self], dtype=float).reshape(-1, 2)
