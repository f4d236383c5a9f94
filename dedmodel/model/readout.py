"""Taking a schedule and its prices out of a solved model."""

import numpy as np
import pyomo.core as pyo

from dedmodel.run import Prices
from dedmodel.solvers.solution import Solution


def outputs_of(model: pyo.ConcreteModel) -> np.ndarray:
    """The values that `model.output` holds, periods by columns; NaN where there is none."""
    values = np.array([output.value for output in model.output.values()], dtype=float)
    return values.reshape(len(model.periods), -1)


def set_outputs(model: pyo.ConcreteModel, outputs: np.ndarray) -> None:
    for output, value in zip(model.output.values(), outputs.ravel().tolist(), strict=True):
        if not output.fixed:
            output.set_value(value, skip_validation=True)


def prices_of(model: pyo.ConcreteModel, solution: Solution, *, local: bool) -> Prices | None:
    """The duals of the balance and reserve rows, if the solver gave any."""
    if solution.row_duals is None:
        return None

    def duals(family: str) -> np.ndarray:
        rows = dict(model.component(family) or {})
        return np.array([solution.duals.get(rows.get(t), 0.0) for t in model.periods])

    return Prices(duals("balance"), duals("reserve").clip(0), local)
