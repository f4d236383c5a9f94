"""A MATPOWER case as a problem: with its grid, or as one bus that knows the grid it ignores."""

import math
import re
import warnings
from collections import Counter
from collections.abc import Sized
from functools import partial
from pathlib import Path

import numpy as np

from dedfiles.matpower.links import Buses, angle_notes, lines_in, ties_in
from dedfiles.matpower.matlab import Matrix, Script
from dedfiles.matpower.units import unit_in
from dedfiles.text import read_text
from dedmodel.data import limits
from dedmodel.data.grid import Bus
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError, InputWarning, located, note

# Columns, named and counted from 1 as in MATPOWER's case format.
BUS_I, BUS_TYPE, PD, GS = 1, 2, 3, 5
GEN_BUS, GEN_STATUS = 1, 8
ISOLATED = 4

_NO_NETWORK = "The network is ignored: no line limits, losses or voltages."
# Fields that change MATPOWER's or PowerModels' own answer, and have no counterpart here.
_REFUSED = {
    "A": "extra constraints",
    "N": "extra costs",
    "dcbus": "a meshed DC grid",
    "busdc": "a meshed DC grid",
    "bus3p": "a three-phase grid",
}
# MATPOWER itself ignores these, unless it is told otherwise.
_UNUSED = re.compile(r"\w+\.(reserves|if|softlims)\.")


def read_matpower(path: Path, network: str | None = None) -> Problem:
    """`network` is "matpower", "pglib" or "none". Without it the grid is `reading.grid`."""
    with located(path):
        case = _Case(path, read_text(path))
        problem = case.on_one_bus() if network in (None, "none") else case.on_grid(network)
    if network is None:
        warnings.warn(f"{path}: {_NO_NETWORK}", InputWarning, stacklevel=2)
    return problem if network else problem.read_with(grid=partial(case.on_grid, "matpower"))


class _Case:
    def __init__(self, path: Path, text: str) -> None:
        self._script = Script(text)
        self._title: dict = {"name": path.stem, "source": f"MATPOWER case {path.name}"}
        self._bus, self._gen, gencost = _fleet_matrices(self._script)
        bus, gen = self._bus, self._gen
        self._live = bus.column(BUS_TYPE) != ISOLATED
        isolated = np.isin(gen.column(GEN_BUS), bus.column(BUS_I)[~self._live])
        self._running = np.flatnonzero((gen.column(GEN_STATUS) > 0) & ~isolated)
        if not len(self._running):
            raise InputError("no generator is in service")
        limits.require_at_most(len(self._running), limits.UNITS, "units")
        self._units = [unit_in(gen, gencost, row) for row in self._running.tolist()]
        loads = np.array([bus.column(PD), bus.column(GS, 0.0)])[:, self._live]
        if not (np.abs(loads) <= limits.MAGNITUDE).all():
            raise InputError(f"{bus.name}, column {PD} or {GS}: a load is infinite or too large")
        self._loads = loads.sum(axis=0).tolist()
        self._notes = [
            *_left_out(self._units, gen, "generators"),
            *_left_out(self._loads, bus, "buses"),
            *(f"{name} is not used." for name in self._script.matrix_names if _UNUSED.match(name)),
        ]

    def on_one_bus(self) -> Problem:
        notes = _told(_NO_NETWORK, self._notes)
        return Problem(**self._title, notes=notes, demand=math.fsum(self._loads), units=self._units)

    def on_grid(self, model: str) -> Problem:
        matrices, base_mva = _grid_matrices(self._script)
        branch, dcline = matrices["branch"], matrices.get("dcline")
        limits.require_at_most(len(self._bus.rows), limits.BUSES, "buses")
        limits.require_at_most(len(branch.rows), limits.LINES, "lines")
        buses = self._buses()
        lines = lines_in(branch, buses, base_mva, model)
        ties = ties_in(dcline, matrices.get("dclinecost"), buses) if dcline else []
        notes = [*self._notes, *_left_out(lines, branch, "branches"), *angle_notes(branch)]
        notes += _left_out(ties, dcline, "DC lines") if dcline else []
        names = map(str, buses.named_in(self._bus, BUS_I, np.flatnonzero(self._live)))
        sites = buses.named_in(self._gen, GEN_BUS, self._running)
        return Problem(
            **self._title,
            notes=_told(f"The lines follow the {model} model.", notes),
            units=[unit.replace(bus=bus) for unit, bus in zip(self._units, sites, strict=True)],
            base_mva=base_mva,
            buses=[Bus(name=n, demand=(load,)) for n, load in zip(names, self._loads, strict=True)],
            lines=lines,
            ties=ties,
        )

    def _buses(self) -> Buses:
        numbers = self._bus.column(BUS_I)
        [(number, count)] = Counter(numbers.tolist()).most_common(1) or [(0, 0)]
        if count > 1:
            raise InputError(f"{self._bus.name}: bus {number:.15g} is listed {count} times")
        return Buses(numbers, self._live)


def _left_out(kept: Sized, matrix: Matrix, what: str) -> list[str]:
    total = len(matrix.rows)
    message = f"Out of service and left out: {total - len(kept):,} of {total:,} {what}."
    return [message] if len(kept) < total else []


def _told(model: str, notes: list[str]) -> str:
    """The problem's notes. All but the model also go to the result's."""
    for message in notes:
        note(message)
    return " ".join([model, *notes])


def _fleet_matrices(script: Script) -> tuple[Matrix, Matrix, Matrix]:
    names, held = ("bus", "gen", "gencost"), script.matrix_names
    if held and not any(name.rpartition(".")[2] in names for name in held):
        raise InputError(
            f"is not a MATPOWER case: there is no matrix mpc.bus. It holds {', '.join(held[:5])}, "
            "but a bare matrix does not say what its columns mean. Copy the units' rows into a "
            "CSV file under a row of headings, such as p_min,p_max,c0,c1,c2, and solve that "
            "with --demand"
        )
    matrices = script.matrices(names)
    for name in names:
        if name not in matrices:
            lack = "has no costs" if name == "gencost" else "is not a MATPOWER case"
            raise InputError(f"{lack}: there is no matrix mpc.{name}")
    bus, gen, gencost = (matrices[name] for name in names)
    bus.require_rectangular()
    gen.require_rectangular()
    # A second block of rows prices reactive power.
    if len(gencost.rows) not in (len(gen.rows), 2 * len(gen.rows)):
        raise InputError(
            f"{gencost.name} has {len(gencost.rows)} rows for {len(gen.rows)} generators"
        )
    return bus, gen, gencost


def _grid_matrices(script: Script) -> tuple[dict[str, Matrix], float]:
    matrices = script.matrices(("baseMVA", "branch", "dcline", "dclinecost", *_REFUSED))
    for name, meaning in _REFUSED.items():
        if name in matrices and matrices[name].rows:
            raise InputError(f"{matrices[name].name} states {meaning}, which dedkit cannot hold")
    for name in "branch", "baseMVA":
        if name not in matrices:
            raise InputError(f"has no network: there is no mpc.{name}")
    matrices["branch"].require_rectangular()
    base = matrices["baseMVA"]
    if [len(row) for row in base.rows] != [1] or not 0 < base.number(0, 1) <= limits.MAGNITUDE:
        raise InputError(f"{base.name} must be one positive number")
    return matrices, base.number(0, 1)
