"""A model as sparse arrays, which is how the solver adapters see it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from dedmodel.errors import InputError
from dedmodel.tolerances import TOLERANCE

_TOUCHING = 1e-9  # limits that cross by less than this share of their size meet, but for rounding


class UnreadableError(InputError):
    """A term is not linear, quadratic, or a sin, cos or exp of one bounded variable."""


class Products(NamedTuple):
    """The terms ``weight x[first] x[second]``, where ``first >= second``."""

    row: np.ndarray
    first: np.ndarray
    second: np.ndarray
    weight: np.ndarray


class Curved(NamedTuple):
    """The terms ``weight f(rate x[column] + shift)``, where f is sin, or else exp."""

    row: np.ndarray
    column: np.ndarray
    is_sine: np.ndarray
    weight: np.ndarray
    rate: np.ndarray
    shift: np.ndarray

    def derivative(self, x: np.ndarray, order: int) -> np.ndarray:
        """Each term's value (order 0), slope (1) or curvature (2)."""
        angle = self.rate * x[self.column] + self.shift
        wave = (np.cos(angle) if order == 1 else np.sin(angle)) * (-1 if order == 2 else 1)
        shape = np.exp(angle, out=wave, where=~self.is_sine)
        return self.weight * self.rate**order * shape


NO_PRODUCTS = Products(*np.zeros((3, 0), int), weight=np.zeros(0))  # type: ignore[misc]
NO_CURVED = Curved(np.zeros(0, int), np.zeros(0, int), np.zeros(0, bool), *np.zeros((3, 0)))


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise the last row, with the others and the variables between their bounds.

    A row is the sum of its linear, product and curved terms. To solve again within other
    bounds, use `dataclasses.replace`; the model need not be read again.
    """

    low: np.ndarray
    high: np.ndarray
    integer: np.ndarray
    row_low: np.ndarray
    row_high: np.ndarray
    linear: csr_array
    offset: float = 0.0  # the objective's constant term
    products: Products = NO_PRODUCTS
    curved: Curved = NO_CURVED
    variables: list[Any] = field(default_factory=list)  # Pyomo's own, one per column
    constraints: list[Any] = field(default_factory=list)  # and one per row

    @property
    def is_linear(self) -> bool:
        return not (len(self.products.row) or len(self.curved.row))

    @property
    def is_quadratic(self) -> bool:
        """Whether the constraints are linear, and the objective at most quadratic."""
        return not len(self.curved.row) and bool((self.products.row == len(self.row_low)).all())

    @property
    def has_crossed_limits(self) -> bool:
        """Whether a variable's or a row's own limits leave it no value."""
        low, high = np.append(self.low, self.row_low), np.append(self.high, self.row_high)
        low, high = low[low > high], high[low > high]
        return bool((low - high >= _TOUCHING * np.maximum(np.abs(low), 1)).any())

    @cached_property
    def costs(self) -> np.ndarray:
        """The objective's linear coefficients."""
        return self.linear[[-1]].toarray()[0]

    def slopes(self, x: np.ndarray) -> np.ndarray:
        """The objective's gradient."""
        return self.gradient(x, np.append(np.zeros_like(self.row_low), 1.0))

    def with_rows(self, matrix: Any, low: np.ndarray, high: np.ndarray) -> "Program":
        """The program with more linear constraints, which come after its own."""
        more, height = csr_array(matrix), len(self.row_low)

        def moved(row: np.ndarray) -> np.ndarray:
            return np.where(row == height, height + more.shape[0], row)

        return replace(
            self,
            row_low=np.append(self.row_low, low),
            row_high=np.append(self.row_high, high),
            linear=vstack([self.linear[:-1], more, self.linear[[-1]]], format="csr"),
            products=self.products._replace(row=moved(self.products.row)),
            curved=self.curved._replace(row=moved(self.curved.row)),
        )

    def rows(self, x: np.ndarray) -> np.ndarray:
        """The value of every row at `x`, the objective last."""
        products, curved, count = self.products, self.curved, len(self.row_low) + 1
        quadratic = products.weight * x[products.first] * x[products.second]
        values = self.linear @ x + np.bincount(products.row, quadratic, count)
        values += np.bincount(curved.row, curved.derivative(x, 0), count)
        values[-1] += self.offset
        return values

    def gradient(self, x: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The slope at `x` of the weighted sum of the rows."""
        (row, first, second, weight), curved, width = self.products, self.curved, len(x)
        slope, weight = weights @ self.linear, weights[row] * weight
        slope += np.bincount(first, weight * x[second], width)
        slope += np.bincount(second, weight * x[first], width)
        slope += np.bincount(curved.column, weights[curved.row] * curved.derivative(x, 1), width)
        return slope

    def excesses(self, x: np.ndarray) -> np.ndarray:
        """By how much `x` breaks each constraint; negative where there is room."""
        values = self.rows(x)[:-1]
        return np.maximum(self.row_low - values, values - self.row_high)

    def admits(self, x: np.ndarray) -> bool:
        """Whether `x` meets every constraint within a solver's tolerance."""
        return bool(self.excesses(x).max(initial=0) <= TOLERANCE)

    def widened(self, rows: float, bounds: np.ndarray | float) -> "Program":
        """The program with more room in each row, and for each continuous variable."""
        bounds = np.where(self.integer, 0.0, bounds)
        row_low, row_high = self.row_low - rows, self.row_high + rows
        low, high = self.low - bounds, self.high + bounds
        return replace(self, low=low, high=high, row_low=row_low, row_high=row_high)

    def middle(self) -> np.ndarray:
        """Halfway between the bounds; without two of them, as near to zero as allowed."""
        ends = np.array([self.low, self.high])
        return np.where(np.isfinite(ends).all(axis=0), ends, 0.0).mean(axis=0).clip(*ends)

    def starting_from(self, start: np.ndarray | None) -> np.ndarray:
        """A point within the bounds: `start`, and the middle wherever that has no value."""
        if start is None:
            return self.middle()
        return np.where(np.isnan(start), self.middle(), start).clip(self.low, self.high)

    def present_values(self) -> np.ndarray:
        """The values that the model's variables hold; NaN where there is none."""
        return np.array([variable.value for variable in self.variables], dtype=float)

    def load(self, x: np.ndarray) -> None:
        for variable, value in zip(self.variables, x.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)

    def columns_of(self, indexed_variable: Any) -> np.ndarray:
        column = {id(variable): k for k, variable in enumerate(self.variables)}
        return np.array([column[id(variable)] for variable in indexed_variable.values()])
