"""General linear limits within a period: groups, the balances of areas, and lines that bind."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array, vstack

from dedmodel.data.columns import Columns
from dedmodel.data.problem import Problem
from dedmodel.families.draft import Blame, Draft, across
from dedmodel.families.family import Family, at, pressed

_BLAME_WEIGHT = 30.0  # between those of the reserve and the balance


@dataclass(frozen=True, eq=False)
class Rows(Family):
    """In each period t, ``low[t] <= sparse @ P <= high[t]``.

    The user's groups come first. Rows that are added after them have names that say what they
    are, such as "line 'L7'".
    """

    names: tuple[str, ...]
    sparse: csr_array  # rows by columns
    low: np.ndarray  # periods by rows; infinite where there is no limit
    high: np.ndarray
    groups: int = 0  # how many are the user's groups

    @classmethod
    def of(cls, problem: Problem, columns: Columns) -> Self:
        groups, index = problem.groups, {name: c for c, name in enumerate(columns.names)}
        members = [index[name] for group in groups for name in group.units]
        starts = np.cumsum([0, *(len(group.units) for group in groups)])
        sparse = csr_array((np.ones(len(members)), members, starts), (len(groups), len(index)))
        low = [-np.inf if group.p_min is None else group.p_min for group in groups]
        high = [np.inf if group.p_max is None else group.p_max for group in groups]
        least, most = (np.tile(limit, (problem.periods, 1)) for limit in (low, high))
        return cls(tuple(group.name for group in groups), sparse, least, most, len(groups))

    @cached_property
    def matrix(self) -> np.ndarray:
        return self.sparse.toarray()

    def __add__(self, more: "Rows") -> "Rows":
        sparse = csr_array(vstack([self.sparse, more.sparse]))
        limits = np.hstack([self.low, more.low]), np.hstack([self.high, more.high])
        return Rows(self.names + more.names, sparse, *limits, self.groups)

    def sums(self, outputs: np.ndarray) -> np.ndarray:
        flat = outputs.reshape(-1, outputs.shape[-1])
        return (self.sparse @ flat.T).T.reshape(*outputs.shape[:-1], len(self.names))

    def state(self, draft: Draft) -> None:
        for name, span, words in (
            ("group", slice(self.groups), _group_words),
            ("row", slice(self.groups, None), _row_words),
        ):
            terms = [across(self.sparse[span], draft.output)]
            limits, blame = (self.low[:, span], self.high[:, span]), Blame(_BLAME_WEIGHT, words)
            draft.rows(name, self.names[span], terms, *limits, blame=blame)

    def excess(self, columns: Columns, outputs: np.ndarray) -> np.ndarray:
        sums = self.sums(outputs)
        return np.maximum(self.low - sums, sums - self.high)

    def window(self, start: int, stop: int) -> Self:
        return replace(self, low=self.low[start:stop], high=self.high[start:stop])

    def widened(self, margin: float) -> Self:
        return replace(self, low=self.low - margin, high=self.high + margin)

    def obstacles(self, columns: Columns, outputs: np.ndarray) -> list[str]:
        sums, low, high, groups = self.sums(outputs[-1]), self.low[-1], self.high[-1], self.groups
        reached = at(sums, low) | at(sums, high)
        limited = reached & ~at(low, np.where(np.isfinite(high), high, np.nan))
        return [
            *pressed("the group limits of", self.names[:groups], reached[:groups]),
            *pressed("the limits of", self.names[groups:], limited[groups:]),
        ]


def _group_words(name: str, mw: str, low: bool) -> str:
    return f"group {name!r} is {mw} MW {'below its p_min' if low else 'above its p_max'}"


def _row_words(name: str, mw: str, low: bool) -> str:
    return f"{name} misses its limit by {mw} MW"
