"""Writing a model as a solver's file, under names that every reader accepts."""

import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.label import TextLabeler
from pyomo.repn.plugins.lp_writer import LPWriter
from pyomo.repn.plugins.mps import ProblemWriter_mps

from dedfiles.atomic import replacing
from dedmodel.solvers.nl import write_nl
from dedmodel.system import System

SUFFIXES = (".nl", ".lp", ".mps")
_LONGEST_NAME = 40


def with_safe_names(system: System) -> System:
    """The same system, with everything named in ASCII letters, digits and underscores."""
    rows = replace(system.rows, names=tuple(_safe(system.rows.names, "group")))
    if network := system.network:
        buses, lines = _safe(network.bus_names, "bus"), _safe(network.line_names, "line")
        network = replace(network, bus_names=tuple(buses), line_names=tuple(lines))
    return replace(system, names=tuple(_safe(system.names, "unit")), rows=rows, network=network)


def files_of(path: Path) -> list[Path]:
    """The files that `write` makes: beside a .nl file go its row and column names."""
    names = (".row", ".col") if path.suffix.lower() == ".nl" else ()
    return [path, *map(path.with_suffix, names)]


def write(model: pyo.ConcreteModel, path: Path) -> None:
    """Write the format that the suffix names. No file is replaced until all are complete."""
    with ExitStack() as stack:
        drafts = [stack.enter_context(replacing(file)) for file in files_of(path)]
        if path.suffix.lower() == ".mps":
            _write_mps(model, drafts[0])
        elif path.suffix.lower() == ".lp":
            _write_lp(model, drafts[0])
        else:
            with ExitStack() as opened:
                write_nl(model, *(opened.enter_context(d.open("w", newline="")) for d in drafts))


def _write_lp(model: pyo.ConcreteModel, path: Path) -> None:
    text = io.StringIO()
    LPWriter().write(model, text, labeler=_distinct_labeler())
    path.write_text(text.getvalue().replace(" ^ 2\n", "^2\n"))  # SCIP cannot read the spaces


def _write_mps(model: pyo.ConcreteModel, path: Path) -> None:
    options = {"labeler": _distinct_labeler(), "skip_objective_sense": True}
    ProblemWriter_mps(int_marker=True)(model, str(path), lambda _: True, options)


def _distinct_labeler() -> Callable[[Any], str]:
    """Labels join indices by underscores, so that ("a", "b_c") and ("a_b", "c") would clash."""
    plain, uses = TextLabeler(), Counter[str]()

    def label(part: Any) -> str:
        uses[name := plain(part)] += 1
        return name if uses[name] == 1 else f"{name}_{uses[name]}"

    return label


def _safe(names: Iterable[str], kind: str) -> list[str]:
    taken: dict[str, str] = {}
    for number, name in enumerate(names, 1):
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        safe = re.sub(r"[^A-Za-z0-9]+", "_", plain)[:_LONGEST_NAME].strip("_")
        if not safe[:1].isalpha():
            safe = f"{kind}_{safe or number}"
        while safe.lower() in taken:
            safe += f"_{number}"
        taken[safe.lower()] = safe
    return list(taken.values())
