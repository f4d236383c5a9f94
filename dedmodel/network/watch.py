"""The checks that a solve has found to matter. Few lines bind, so the rest are never stated."""

from dataclasses import replace

import numpy as np

from dedmodel.network.grid import Grid
from dedmodel.network.overloads import overloads
from dedmodel.tolerances import TOLERANCE


class Watch:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.checks = np.zeros(0, int)
        self.rows = grid.rows(self.checks)  # one for each check

    def add(self, checks: np.ndarray) -> bool:
        """Returns whether any was new."""
        if len(new := np.setdiff1d(checks, self.checks)):
            self.checks, self.rows = np.append(self.checks, new), self.rows + self.grid.rows(new)
        return bool(len(new))

    def add_overloaded(self, outputs: np.ndarray, most: int, beyond: float = TOLERANCE) -> bool:
        """Add the `most` worst overloads of each period, of as many periods as `outputs` has."""
        grid = self.grid
        if len(outputs) < len(grid.fixed):
            grid = replace(grid, fixed=grid.fixed[: len(outputs)])
        found = overloads(grid, outputs, beyond)
        return self.add(found.only(self.places_of(found.check) < 0).worst(most).check)

    def places_of(self, checks: np.ndarray) -> np.ndarray:
        """The row of each check, or -1."""
        places = {check: place for place, check in enumerate(self.checks.tolist())}
        return np.array([places.get(check, -1) for check in checks.tolist()], dtype=int)

    def prices(self, energy: np.ndarray, duals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The prices of the buses and of the lines; NaN on an island that has no supply.

        `duals` is periods by rows: the islands' balances, and then the first so many checks.
        """
        grid = self.grid
        of_balances, of_checks = np.split(duals, [len(grid.live_islands) - 1], axis=1)
        checks = self.checks[: of_checks.shape[1]]
        islands = np.full((len(energy), len(grid.circuit.references)), np.nan)
        islands[:, grid.live_islands] = energy[:, None] + np.pad(of_balances, ((0, 0), (1, 0)))
        lines = np.zeros((len(grid.line_names), len(energy)))
        np.add.at(lines, grid.lines_of(checks)[0], np.abs(of_checks.T))
        return islands[:, grid.circuit.island] + grid.congestion(checks, of_checks), lines.T
