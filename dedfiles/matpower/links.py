"""The branches and DC lines of a MATPOWER case, as lines and ties."""

from typing import Any

import numpy as np

from dedfiles.matpower.matlab import Matrix
from dedfiles.matpower.units import cost_in
from dedmodel.data.grid import Line, Tie
from dedmodel.errors import InputError, located

# Columns, named and counted from 1 as in MATPOWER's case format.
F_BUS, T_BUS, BR_R, BR_X, RATE_A, RATE_C, TAP, SHIFT = 1, 2, 3, 4, 6, 8, 9, 10
BR_STATUS, ANGMIN, ANGMAX = 11, 12, 13
DC_STATUS, DC_PMIN, DC_PMAX, LOSS0, LOSS1 = 3, 10, 11, 16, 17

_FULL_TURN = 360.0
_LONE_ZERO = (
    "{} has an angle limit of 0 on one side only. It is read as no limit, though MATPOWER "
    "would enforce it."
)


class Buses:
    """The names of a case's buses, by number. An isolated bus has none."""

    def __init__(self, numbers: np.ndarray, live: np.ndarray) -> None:
        self._names = {
            number: f"{number:.15g}" if is_live else None
            for number, is_live in zip(numbers.tolist(), live.tolist(), strict=True)
        }

    def named_in(self, matrix: Matrix, column: int, rows: np.ndarray) -> list[str | None]:
        numbers = matrix.column(column)[rows].tolist()
        for row, number in zip(rows.tolist(), numbers, strict=True):
            if number not in self._names:
                raise InputError(f"{matrix.name}, row {row + 1}: there is no bus {number:.15g}")
        return [self._names[number] for number in numbers]

    def links_in(self, matrix: Matrix, in_service: np.ndarray) -> list[tuple[int, Any, Any]]:
        """The row and the ends of each link in service between two different live buses."""
        rows = np.flatnonzero(in_service)
        ends = self.named_in(matrix, F_BUS, rows), self.named_in(matrix, T_BUS, rows)
        links = zip(rows.tolist(), *ends, strict=True)
        return [
            (row, start, stop) for row, start, stop in links if start and stop and start != stop
        ]


def lines_in(branch: Matrix, buses: Buses, base_mva: float, model: str) -> list[Line]:
    """The branch in row 7 is named L7. docs/grid.md describes the two models."""
    x, conducts = branch.column(BR_X), branch.column(BR_STATUS) != 0
    rate_a, rate_c = branch.column(RATE_A), branch.column(RATE_C)
    rating = np.where(rate_a == 0, np.inf, rate_a)
    with np.errstate(all="ignore"):  # what is not finite is refused below, with its row
        if model == "pglib":
            reactance, shift = (branch.column(BR_R) ** 2 + x**2) / x, np.zeros_like(x)
            conducts &= x != 0
        else:
            tap = branch.column(TAP)
            reactance, shift = x * np.where(tap == 0, 1.0, tap), branch.column(SHIFT)
        least, most = np.sort(base_mva * np.radians(_angle_range(branch) - shift) / reactance, 0)
    limit, reverse = np.fmin(rating, most), np.fmin(rating, -least)
    columns = {
        "reactance": reactance,
        "shift_degrees": shift,
        "limit": _given(limit, limit != np.inf),
        "reverse_limit": _given(reverse, reverse != limit),
        "emergency_limit": _given(rate_c, (rate_c > rating) & (rate_c < np.inf)),
    }
    table = list(zip(*(column.tolist() for column in columns.values()), strict=True))
    lines = []
    for row, start, stop in buses.links_in(branch, conducts):
        fields = dict(zip(columns, table[row], strict=True))
        try:
            lines.append(Line(name=f"L{row + 1}", from_bus=start, to_bus=stop, **fields))
        except InputError as error:
            raise InputError(f"{branch.name}, row {row + 1}: line 'L{row + 1}': {error}") from None
    return lines


def angle_notes(branch: Matrix) -> list[str]:
    angles = np.array([branch.column(ANGMIN, 0.0), branch.column(ANGMAX, 0.0)])
    rows = np.flatnonzero(((angles == 0).sum(axis=0) == 1) & (branch.column(BR_STATUS) != 0))
    return [_LONE_ZERO.format(f"Line L{row + 1}") for row in rows[:1]]


def ties_in(dcline: Matrix, costs: Matrix | None, buses: Buses) -> list[Tie]:
    """The DC line in row 2 is named DC2."""
    if costs and costs.rows and len(costs.rows) != len(dcline.rows):
        raise InputError(f"{costs.name} has {len(costs.rows)} rows for {len(dcline.rows)} DC lines")
    ties = []
    for row, start, stop in buses.links_in(dcline, dcline.column(DC_STATUS) > 0):
        name = f"DC{row + 1}"
        least, most = dcline.number(row, DC_PMIN), dcline.number(row, DC_PMAX)
        lossy = dcline.number(row, LOSS0) or dcline.number(row, LOSS1)
        terms = cost_in(costs, row, least, most) if costs and costs.rows else {}
        with located(f"{dcline.name}, row {row + 1}: tie {name!r}"):
            if lossy:
                raise InputError("LOSS0 and LOSS1 must be 0, because a tie has no losses")
            cost = _tie_cost(terms, least)
            ends = {"from_bus": start, "to_bus": stop}
            ties.append(Tie(name=name, **ends, limit=most, reverse_limit=0.0 - least, cost=cost))
    return ties


def _given(values: np.ndarray, where: np.ndarray) -> np.ndarray:
    return np.where(where, values, np.array(None))


def _angle_range(branch: Matrix) -> np.ndarray:
    """The least and the greatest angle across each branch, in degrees.

    A line cannot be limited forwards alone, so where one side is free it gets a full turn.
    """
    angles = np.array([branch.column(ANGMIN, 0.0), branch.column(ANGMAX, 0.0)])
    sides = np.array([[-1.0], [1.0]])
    free = (angles == 0) | (sides * angles >= _FULL_TURN)
    if len(crossed := np.flatnonzero(~free.any(axis=0) & (angles[0] > angles[1]))):
        raise InputError(f"{branch.name}, row {crossed[0] + 1}: ANGMIN is above ANGMAX")
    return np.where(free, sides * np.where(free.all(axis=0), np.inf, _FULL_TURN), angles)


def _tie_cost(terms: dict[str, Any], least_flow: float) -> float:
    """MATPOWER prices the signed flow and a tie its size, so they agree on a one-way link only."""
    slope = terms.get("c1", 0.0)
    if any(value for key, value in terms.items() if key != "c1") or (slope and least_flow < 0):
        raise InputError(
            "a tie costs the same per MWh either way, so its row of mpc.dclinecost must be 0, or "
            "a price per MWh alone on a link whose PMIN is not negative"
        )
    return slope
