"""The boxes of one period, as arrays with a row for each."""

from typing import NamedTuple

import numpy as np

from dedmodel.bounds.boxes.period import SPAN


class Boxes(NamedTuple):
    spans: np.ndarray  # of SPAN, boxes by columns
    costs: np.ndarray
    beyond: np.ndarray  # the least cost of the periods before [0] and after [1]
    links: np.ndarray  # the boxes of the neighbouring periods by which those are reached

    @classmethod
    def whole(cls, low: np.ndarray, high: np.ndarray) -> "Boxes":
        spans = np.zeros((1, len(low)), SPAN)
        spans["low"], spans["high"], spans["at"] = low, high, (low + high) / 2
        return cls(spans, np.zeros(1), np.zeros((1, 2)), np.zeros((1, 2), np.int64))

    @property
    def totals(self) -> np.ndarray:
        """The least cost of a whole schedule that passes through each box."""
        return self.costs + self.beyond[:, 0] + self.beyond[:, 1]

    def take(self, rows: np.ndarray) -> "Boxes":
        return Boxes(*(array.take(rows, axis=0) for array in self))

    def halves(self, columns: np.ndarray, outputs: np.ndarray) -> "Boxes":
        """Each box twice, ending and then starting at that output of that column."""
        rows = np.arange(len(columns))
        halves = self.take(rows.repeat(2))
        halves.spans["high"][2 * rows, columns] = outputs
        halves.spans["low"][2 * rows + 1, columns] = outputs
        return halves

    def replaced(self, gone: np.ndarray, heirs: "Boxes", parents: np.ndarray) -> "Boxes":
        """Without the rows marked `gone`, and with each heir in the place of its parent."""
        rows = np.arange(len(gone)).repeat(~gone + np.bincount(parents, minlength=len(gone)))
        merged, places = self.take(rows), np.flatnonzero(gone[rows])
        for target, source in zip(merged, heirs, strict=True):
            target.view(float)[places] = source.view(float)  # numpy copies records field by field
        return merged
