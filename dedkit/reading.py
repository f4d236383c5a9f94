"""From a name, a path or DataFrames to a problem, with the options that change it."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from dedfiles.atomic import PathLike
from dedfiles.case_json import read_fields
from dedfiles.cells.frames import is_pandas
from dedfiles.cells.numbers import marks_of
from dedfiles.faults import gathered, stop_at_faults
from dedfiles.matpower.case import read_matpower
from dedfiles.tables import titles
from dedfiles.tables.case import case_fields, demand_of, with_profile
from dedfiles.tables.choices import Choices, Columns
from dedfiles.tables.frames import table_grid
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.periods.demand import Profile
from dedfiles.text import exists
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError, located, noting, unknown
from instances.catalogue import case_names, load_case

NETWORKS = ("matpower", "pglib", "none")
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|nan|inf"


def read_with_notes(
    build: Callable[[Choices], Problem], columns: Columns, abc: str | None
) -> Problem:
    """The problem with all that its readers had to say, or one refusal with all its faults."""
    with noting() as notes, gathered():
        choices = Choices(columns, abc)
        problem = build(choices)
        choices.report_unused()
    told = tuple(dict.fromkeys((*notes, *problem.reading.notes)))
    return problem.read_with(notes=told) if told else problem


def from_name_or_path(
    case: PathLike, demand: Any, network: str | None, choices: Choices
) -> Problem:
    is_bundled = isinstance(case, str) and case in case_names()
    path = Path(case) if is_bundled else _existing(case)
    suffix = "" if is_bundled else path.suffix.lower()
    if network in NETWORKS[:2] and (suffix != ".m" or path.is_dir()):
        raise InputError(f"{case}: --network {network} is for MATPOWER files (.m)")
    demand = given_demand(demand, choices)
    if not is_bundled and (path.is_dir() or suffix in titles.SUFFIXES):
        fields = case_fields(titles.read_grids(path, choices), demand, choices, {})
        with located(path):
            return built(fields)
    if suffix == ".json":
        fields = read_fields(path)
        profile = _profile(demand, fields, choices)
        with located(f"{path}, with the demand given" if profile else path):
            return built(with_profile(fields, profile) if profile else fields)
    if not is_bundled and suffix != ".m":
        raise InputError(f"{path}: a case file must end in .json, .m, {', '.join(titles.SUFFIXES)}")
    problem = load_case(str(case)) if is_bundled else read_matpower(path, network)
    profile = _profile(demand, problem.stated, choices)
    with located(f"{case}, with the demand given"):
        return _with_demand(problem, profile) if profile else problem


def _existing(case: PathLike) -> Path:
    text = os.fspath(case)
    if exists(text):
        return Path(text)
    if Path(text).suffix or len(Path(text).parts) > 1:
        raise InputError(f"{text}: there is no such file or folder")
    raise unknown("case", text, case_names())


def built(fields: dict[str, Any]) -> Problem:
    if "demand" not in fields and "units" in fields and not fields.get("buses"):
        raise InputError(
            "there is no demand; give --demand 850 or --demand demand.csv (demand= in Python)"
        )
    return Problem(**fields)


def _profile(demand: Any, fields: Mapping[str, Any], choices: Choices) -> Profile | None:
    """The demand that replaces that of a case with these fields, which are not yet checked."""
    if demand is None:
        return None
    buses = fields.get("buses")
    records = buses if isinstance(buses, list | tuple) else ()
    names = [
        str(bus.get("name") if isinstance(bus, dict) else getattr(bus, "name", ""))
        for bus in records
    ]
    profile = demand_of(demand, choices, UnitNames(names, kind="bus") if names else None)
    stop_at_faults()
    return profile


def _with_demand(problem: Problem, profile: Profile) -> Problem:
    changed = Problem(**with_profile(problem.stated, profile))
    grid = problem.reading.grid and partial(_grid_with_demand, problem.reading.grid, profile)
    return changed.read_with(notes=problem.reading.notes, grid=grid)


def _grid_with_demand(grid: Callable[[], Problem], profile: Profile) -> Problem:
    return _with_demand(grid(), profile)


def on_one_bus(problem: Problem) -> Problem:
    if not problem.buses:
        return problem
    placed = {key: getattr(problem, key) for key in ("units", "renewables", "storage")}
    moved = {key: [record.replace(bus=None) for record in each] for key, each in placed.items()}
    dropped = dict.fromkeys(("buses", "lines", "ties", "contingencies"), ())
    notes = (*problem.reading.notes, "The grid was left out, as asked: all is on one bus.")
    return problem.replace(demand=problem.demand, **moved, **dropped).read_with(notes=notes)


def secured(problem: Problem, contingencies: str | Sequence[str] | None) -> Problem:
    if contingencies is None:
        return problem
    if contingencies and problem.reading.grid:
        raise InputError("contingencies need the lines: give --network matpower or --network pglib")
    if isinstance(contingencies, str) and all(line.name != contingencies for line in problem.lines):
        names = [name.strip() for name in re.split(r"[,;]", contingencies) if name.strip()]
        contingencies = "all" if names == ["all"] else names
    return problem.replace(contingencies=contingencies)


def given_demand(demand: Any, choices: Choices) -> Any:
    """A table's cells, or numbers."""
    if is_pandas(demand):
        return table_grid("demand", demand)
    if isinstance(demand, str) and (values := _typed_numbers(demand)):
        return values
    if not isinstance(demand, str | os.PathLike):
        return demand
    if not exists(demand):
        raise InputError(f"demand: {os.fspath(demand)!r} is neither a number nor an existing file")
    return titles.read_demand_grid(Path(demand), choices)


def _typed_numbers(text: str) -> list[float]:
    """The numbers in "850", "850 MW" or "700, 750, 800"; none if the text is anything else."""
    text = text.strip().lower().removesuffix("mw").strip()
    words = re.split(r"\s*[,;]\s*|\s+", text)
    if not all(re.fullmatch(_NUMBER, word) for word in words):
        return []
    has_groups = any(re.match(r"0\d", word) for word in words[1:])
    if marks_of(text) and (has_groups or (len(words) == 2 and "," in text)):
        raise InputError(
            f"demand: {text!r} may be one number or several. Write one number with a decimal "
            "point and no thousands mark, or put semicolons between periods"
        )
    return [float(word) for word in words]
