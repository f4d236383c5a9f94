"""Taking a schedule and its prices out of a solved model."""

from collections.abc import Sequence

import numpy as np
import pyomo.core as pyo

from dedmodel.model.bus_prices import with_loss_and_shedding
from dedmodel.network.grid import Grid
from dedmodel.network.watch import Watch
from dedmodel.run import Prices
from dedmodel.solvers.solution import Solution
from dedmodel.system import System


def outputs_of(model: pyo.ConcreteModel) -> np.ndarray:
    """The values that `model.output` holds, periods by columns; NaN where there is none."""
    return values_of(model.output).reshape(len(model.periods), -1)


def values_of(variables: pyo.Var) -> np.ndarray:
    return np.array([variable.value for variable in variables.values()], dtype=float)


def set_values(variables: pyo.Var, values: np.ndarray) -> None:
    """Set those that are not fixed."""
    for variable, value in zip(variables.values(), values.ravel().tolist(), strict=True):
        if not variable.fixed:
            variable.set_value(value, skip_validation=True)


def prices_of(
    model: pyo.ConcreteModel, system: System, solution: Solution, *, local: bool
) -> Prices | None:
    """The prices that the duals of the system's rows give, if the solver gave any."""
    if solution.row_duals is None:
        return None
    names, groups = system.rows.names, system.rows.groups
    energy, reserve = (_duals(model, solution, family)[:, 0] for family in ("balance", "reserve"))
    of_groups = _duals(model, solution, "group", names[:groups])
    of_rows = _duals(model, solution, "row", names[groups:])
    prices = Prices(energy, reserve.clip(0), local, np.hstack([of_groups, of_rows]))
    if (grid := system.network) is None:
        return prices
    islands, _ = Watch(grid).prices(energy, of_rows)
    buses = islands + _duals(model, solution, "bus_balance", grid.bus_names)
    buses = with_loss_and_shedding(system, grid, energy, buses, outputs_of(model))
    return prices._replace(buses=buses, lines=_line_prices(model, solution, grid))


def _line_prices(model: pyo.ConcreteModel, solution: Solution, grid: Grid) -> np.ndarray:
    """A line is limited by the bounds of its `flow`, and by a row for each contingency."""
    if not grid.line_names:
        return np.zeros((len(model.periods), 0))
    prices = np.abs(solution.duals_of_bounds(model.flow)).reshape(len(model.periods), -1)
    place = {name: k for k, name in enumerate(grid.line_names)}
    for (t, line, _), row in dict(model.component("contingency") or {}).items():
        prices[t - 1, place[line]] += abs(solution.duals.get(row, 0.0))
    return prices


def _duals(
    model: pyo.ConcreteModel, solution: Solution, family: str, labels: Sequence[str] | None = None
) -> np.ndarray:
    """Periods by labels, and 0 where there is no such row."""
    rows = dict(model.component(family) or {})
    keys = [[t] if labels is None else [(t, label) for label in labels] for t in model.periods]
    return np.array([[solution.duals.get(rows.get(key), 0.0) for key in row] for row in keys])
