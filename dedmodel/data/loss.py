"""Network losses by B coefficients."""

import numpy as np
from pydantic import field_validator

from dedmodel.data.record import Converted, Number, Positive, Record, Series
from dedmodel.errors import InputError, warn

Matrix = tuple[tuple[Number, ...], ...]


class Loss(Record):
    """The loss ``P'BP + B0'P + B00``: in MW, or per unit on `base_mva` if that is given."""

    B: Converted[Matrix] = ()
    B0: Series = ()
    B00: Number = 0.0
    base_mva: Positive | None = None

    @field_validator("B")
    @classmethod
    def _symmetrise(cls, rows: Matrix) -> Matrix:
        for number, row in enumerate(rows, 1):
            if len(row) != len(rows):
                raise InputError(
                    f"must be square, but has {len(rows)} rows and {len(row)} entries "
                    f"in row {number}"
                )
        matrix = np.array(rows)
        if np.array_equal(matrix, matrix.T):
            return rows
        i, j = np.unravel_index(np.abs(matrix - matrix.T).argmax(), matrix.shape)
        warn(
            f"loss: B is not symmetric (row {i + 1}, column {j + 1} has {matrix[i, j]:g}, its "
            f"mirror {matrix[j, i]:g}); it was symmetrised, which leaves the loss unchanged"
        )
        return tuple(map(tuple, ((matrix + matrix.T) / 2).tolist()))

    def in_mw(self, unit_count: int) -> tuple[np.ndarray, np.ndarray, float]:
        """B, B0 and B00 for outputs and losses in MW, with zeros for what was left out."""
        base = self.base_mva or 1.0
        quadratic = np.array(self.B) / base if self.B else np.zeros((unit_count, unit_count))
        linear = np.array(self.B0) if self.B0 else np.zeros(unit_count)
        return quadratic, linear, self.B00 * base
