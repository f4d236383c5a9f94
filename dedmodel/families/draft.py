"""Where families state their variables and linear rows, once, as whole arrays.

The Pyomo model and the sparse program are both read off a draft, so they cannot differ.
Variables and rows come in blocks of periods by labels; a block without labels has one per period.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from dedmodel.data.columns import Columns

ABSENT = -1  # the number of a variable that does not exist, and counts as 0


class Term(NamedTuple):
    """Entries of a block of rows: arrays of periods by entries, and each entry's label."""

    label: np.ndarray
    variable: np.ndarray
    weight: np.ndarray


def each(weights: Any, variables: np.ndarray) -> Term:
    """Row [t, k] holds ``weights[t, k] * variables[t, k]``."""
    return Term(np.arange(variables.shape[1]), variables, np.asarray(weights, dtype=float))


def across(matrix: Any, variables: np.ndarray) -> Term:
    """Row [t, k] holds ``matrix[k] @ variables[t]``."""
    entries = coo_array(matrix if np.ndim(matrix) == 2 else [matrix])
    return Term(entries.row, variables[:, entries.col], entries.data)


def earlier(variables: np.ndarray) -> np.ndarray:
    """The same variables one period before; absent in the first."""
    return np.vstack([np.full_like(variables[:1], ABSENT), variables[:-1]])


class Blame(NamedTuple):
    """Lets a diagnosis break these rows at `weight` per MW, and says so in `words`."""

    weight: float
    words: Callable[[str, str, bool], str]  # of the label, the amount, and whether it is too low


class Block(NamedTuple):
    """Variables or rows. `numbers` is periods by labels; the bounds follow the numbers."""

    name: str
    labels: Sequence[Any] | None
    numbers: np.ndarray
    low: np.ndarray
    high: np.ndarray
    binary: bool = False
    blame: Blame | None = None

    def indices(self) -> list[Any]:
        """The index of each entry in the Pyomo model, whose periods count from 1."""
        places = np.argwhere(self.numbers != ABSENT).tolist()
        return [t + 1 if self.labels is None else (t + 1, self.labels[k]) for t, k in places]


class Draft:
    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self.variable_blocks: dict[str, Block] = {}
        self.row_blocks: dict[str, Block] = {}
        self.variable_count = self.row_count = 0
        self._entries: list[tuple[np.ndarray, ...]] = []
        self.output = self.variables("output", columns.names, columns.low, columns.high)

    def variables(
        self,
        name: str,
        labels: Sequence[Any] | None,
        low: Any,
        high: Any,
        *,
        where: Any = True,
        binary: bool = False,
    ) -> np.ndarray:
        """New variables, and their numbers."""
        block = self._block(name, labels, low, high, where, self.variable_count)
        self.variable_blocks[name] = block._replace(binary=binary)
        self.variable_count += len(block.low)
        return block.numbers

    def rows(
        self,
        name: str,
        labels: Sequence[Any] | None,
        terms: Sequence[Term],
        low: Any = -np.inf,
        high: Any = np.inf,
        *,
        where: Any = True,
        blame: Blame | None = None,
    ) -> None:
        """The rows ``low <= sum(terms) <= high``, but for those with no finite limit."""
        limited = np.isfinite(low) | np.isfinite(high)
        block = self._block(name, labels, low, high, where & limited, self.row_count)
        self.row_blocks[name] = block._replace(blame=blame)
        self.row_count += len(block.low)
        for label, *entry in terms:
            row, variable, weight = np.broadcast_arrays(block.numbers[:, label], *entry)
            kept = (row != ABSENT) & (variable != ABSENT) & (weight != 0)
            self._entries.append((row[kept], variable[kept], weight[kept]))

    def matrix(self) -> csr_array:
        row, variable, weight = map(np.concatenate, zip(*self._entries, strict=True))
        return csr_array((weight, (row, variable)), shape=(self.row_count, self.variable_count))

    def _block(
        self, name: str, labels: Sequence[Any] | None, low: Any, high: Any, where: Any, first: int
    ) -> Block:
        shape = self.columns.periods, 1 if labels is None else len(labels)
        kept = np.broadcast_to(where, shape)
        numbers = np.full(shape, ABSENT)
        numbers[kept] = first + np.arange(np.count_nonzero(kept))
        low, high = (np.broadcast_to(end, shape)[kept].astype(float) for end in (low, high))
        return Block(name, labels, numbers, low, high)
