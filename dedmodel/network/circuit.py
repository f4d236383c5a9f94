"""The DC power flow of a set of lines, from one sparse factorisation."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array

from dedmodel.data.topology import islands_of
from dedmodel.errors import InputError

_BLOCK = 250_000  # entries in a dense block of factors: 2 MB, so that it stays in the cache
_MOST_KEPT = 16_000_000  # outage factors kept for the next round: 128 MB
_SINGULAR = 1e-12  # a pivot this small, beside the susceptances at its bus, is rounding alone
_CANCELLING = (
    "lines: positive and negative reactances cancel{}, so the flows are not determined "
    "(the susceptance matrix is singular)"
)


class Circuit:
    """Buses and lines. Arrays of injections and of flows have a column for each case to solve."""

    def __init__(self, buses: int, ends: np.ndarray, susceptance: np.ndarray) -> None:
        self.ends, self.susceptance = ends, susceptance  # from and to by lines; MW per radian
        lines = len(susceptance)
        signs, rows = np.repeat([1.0, -1.0], lines), np.tile(np.arange(lines), 2)
        self.incidence = csr_array((signs, (rows, ends.ravel())), shape=(lines, buses))
        self.island = islands_of(ends, buses)
        self.members = csr_array((np.ones(buses), (self.island, np.arange(buses))))
        self.references = np.unique(self.island, return_index=True)[1]  # their angles are 0
        self._free = np.delete(np.arange(buses), self.references)
        self._drops = self.incidence[:, self._free]
        self._factors = self._factorise() if len(self._free) else None
        self._kept_outages: dict[int, np.ndarray] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Circuit, (len(self.island), self.ends, self.susceptance)  # factors do not pickle

    def angles(self, injections: np.ndarray) -> np.ndarray:
        """In radians. Each island's reference bus absorbs what its injections leave over."""
        angles = np.zeros(injections.shape)
        if self._factors:
            wanted = injections[self._free]
            first = self._factors.solve(wanted)
            # Reactances span six orders of magnitude, so one solve can miss by over a watt.
            missing = wanted - self._drops.T @ self._carried(first)
            angles[self._free] = first + self._factors.solve(missing)
        return angles

    def flows(self, injections: np.ndarray) -> np.ndarray:
        return self._carried(self.angles(injections)[self._free])

    def shift_factors(self, mixes: csr_array) -> np.ndarray:
        """Buses by mixes: how a weighted sum of flows grows with the injection at each bus."""
        return self.angles((mixes @ diags_array(self.susceptance) @ self.incidence).T.toarray())

    def outage_factors(self, lost: np.ndarray) -> np.ndarray:
        """Lines by `lost` lines: the share of a lost line's flow that each line takes over."""
        lines, kept = lost.tolist(), self._kept_outages
        missing = [line for line in lines if line not in kept]
        fresh = dict(zip(missing, self._outage_rows(missing), strict=True)) if missing else {}
        if (len(kept) + len(fresh)) * len(self.susceptance) <= _MOST_KEPT:
            kept |= fresh
        return np.array([fresh[line] if line in fresh else kept[line] for line in lines]).T

    def blocks(self, count: int) -> list[slice]:
        """Slices of `count` cases, each few enough for its factors to be held at once."""
        size = max(1, _BLOCK // max(self.incidence.shape))
        return [slice(start, start + size) for start in range(0, count, size)]

    def island_sums(self, values: np.ndarray) -> np.ndarray:
        """For each bus, the sum over its island."""
        return (self.members @ values)[self.island]

    def _outage_rows(self, lost: list[int]) -> np.ndarray:
        transfers = self.flows(self.incidence[lost].T.toarray())
        own = lost, np.arange(len(lost))
        detour = 1 - transfers[own]
        if (np.abs(detour) < _SINGULAR).any():
            raise InputError(_CANCELLING.format(" after a contingency"))
        transfers /= detour
        transfers[own] = -1.0
        return transfers.T.copy()

    def _carried(self, free_angles: np.ndarray) -> np.ndarray:
        return self.susceptance[:, None] * (self._drops @ free_angles)

    def _factorise(self) -> Any:
        from scipy.sparse.linalg import splu

        matrix = (self._drops.T @ diags_array(self.susceptance) @ self._drops).tocsc()
        try:
            factors = splu(
                matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True}
            )
        except RuntimeError:
            raise InputError(_CANCELLING.format("")) from None
        if (self.susceptance < 0).any():
            sizes = abs(self._drops).T @ np.abs(self.susceptance)
            if (np.abs(factors.U.diagonal())[factors.perm_c] < _SINGULAR * sizes).any():
                raise InputError(_CANCELLING.format(""))
        return factors
