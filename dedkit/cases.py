"""Loading and saving problems."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from dedfiles.atomic import PathLike
from dedfiles.case_json import read_fields, write_case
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
from dedfiles.tables.template import write_case_folder, write_case_workbook
from dedfiles.text import exists
from dedkit.arguments import require_number
from dedmodel.data.loss import Loss
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError, located, noting, unknown
from instances.catalogue import case_names, load_case

Case = Problem | PathLike

_NETWORKS = ("matpower", "pglib", "none")
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|nan|inf"


def load(
    case: PathLike,
    *,
    demand: Any = None,
    abc: str | None = None,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    network: str | None = None,
    contingencies: str | Sequence[str] | None = None,
) -> Problem:
    """Load a bundled case by name, or your own. docs/input-files.md describes the files.

    Parameters
    ----------
    case
        A name from `list_cases`; a .json case or result; an .xlsx workbook; a folder of CSV
        files; a lone table of units (.csv, .tsv or .txt); or a MATPOWER .m case.
    demand
        In place of the case's own: MW as a number or a sequence, a pandas Series or DataFrame,
        or the path of a table.
    abc
        What cost columns a, b, c mean: "a+bP+cP2" or "aP2+bP+c".
    columns
        The field that a heading stands for, as in ``{"Rate": "ramp (%/min)", "FOR": "ignore"}``.
    network
        For a MATPOWER case, the model of its lines: "matpower" or "pglib". "none" puts any case
        on one bus.
    contingencies
        The lines whose loss the dispatch must survive, or "all".

    Raises
    ------
    InputError
        If the case cannot be read. The message lists every fault found, with its file and place.
    """
    if not isinstance(case, str | os.PathLike):
        raise InputError(
            f"a case is a Problem, a bundled name or a path (got {type(case).__name__}); "
            "for DataFrames, use dedkit.from_tables"
        )
    if network not in (None, *_NETWORKS):
        raise unknown("network", network, _NETWORKS)
    problem = _read(partial(_loaded, case, demand, network), columns, abc)
    with located(os.fspath(case)):
        return _secured(_on_one_bus(problem) if network == "none" else problem, contingencies)


def from_tables(
    units: Any,
    demand: Any = None,
    *,
    loss: Any = None,
    zones: Any = None,
    fuels: Any = None,
    cost_curves: Any = None,
    groups: Any = None,
    renewables: Any = None,
    reserve: Any = None,
    period_hours: float | None = None,
    name: str = "",
    abc: str | None = None,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    fuel_prices: Any = None,
    forecast: Any = None,
    storage: Any = None,
    on: Any = None,
    available: Any = None,
    price: Any = None,
    outages: Any = None,
    shed_cost: float | None = None,
    buses: Any = None,
    bus_demand: Any = None,
    lines: Any = None,
    ties: Any = None,
    contingencies: Any = None,
    base_mva: float | None = None,
) -> Problem:
    """Build a problem from DataFrames with the columns that docs/input-files.md describes.

    `demand` is anything that `load` takes for it; timestamps in its index set the period length,
    and other series are matched to it by their labels. `loss` may also be a `Loss` or a bare
    matrix B. `reserve` is MW, for all periods or for each. `contingencies` may also be "all" or a
    list of lines. `abc` and `columns` are as in `load`.
    """
    given = {key: value for key, value in locals().items() if value is not None}
    if period_hours is not None and require_number("period_hours", period_hours) <= 0:
        raise InputError(f"period_hours should be greater than 0 (got {period_hours!r})")
    is_labelled = isinstance(loss, dict) and any(map(is_pandas, loss.values()))
    plain = ["name", "period_hours", "shed_cost", "base_mva"]
    plain += ["loss"] if isinstance(loss, Loss | dict) and not is_labelled else []
    plain += [key for key in ("reserve", "contingencies") if not is_pandas(given.get(key))]
    settings = {key: given[key] for key in plain if key in given}
    frames = {k: v for k, v in given.items() if k not in (*plain, "demand", "abc", "columns")}

    def build(choices: Choices) -> Problem:
        grids = {
            kind: table_grid(kind, frame) for kind, frame in {"units": units, **frames}.items()
        }
        if is_pandas(demand):
            grids["demand"] = table_grid("demand", demand)
        fields = case_fields(
            grids, None if is_pandas(demand) else _demand(demand, choices), choices, settings
        )
        return _built(fields)

    return _read(build, columns, abc)


def save(problem: Case, path: PathLike) -> None:
    """Write a .json file, an .xlsx workbook or, for a name with no suffix, a folder of CSV files.

    Each reads back to an equal problem.
    """
    problem, target = as_problem(problem), Path(path)
    suffix = target.suffix.lower()
    if suffix == ".json":
        write_case(problem, target)
    elif suffix == ".xlsx":
        write_case_workbook(problem, target)
    elif not suffix or (exists(target) and target.is_dir()) or str(path).endswith(("/", os.sep)):
        write_case_folder(problem, target)
    else:
        raise InputError(
            f"{path}: the name must end in .json or .xlsx, or have no suffix for a folder of CSV"
        )


def list_cases() -> list[str]:
    """The names of the bundled cases."""
    return case_names()


def as_problem(case: Case) -> Problem:
    """Let every public function take a name or a path in place of a `Problem`."""
    return case if isinstance(case, Problem) else load(case)


def _read(build: Callable[[Choices], Problem], columns: Columns, abc: str | None) -> Problem:
    """The problem with all that its readers had to say, or one refusal with all its faults."""
    with noting() as notes, gathered():
        choices = Choices(columns, abc)
        problem = build(choices)
        choices.report_unused()
    told = tuple(dict.fromkeys((*notes, *problem.reading.notes)))
    return problem.read_with(notes=told) if told else problem


def _loaded(case: PathLike, demand: Any, network: str | None, choices: Choices) -> Problem:
    is_bundled = isinstance(case, str) and case in case_names()
    path = Path(case) if is_bundled else _existing(case)
    suffix = "" if is_bundled else path.suffix.lower()
    if network in _NETWORKS[:2] and (suffix != ".m" or path.is_dir()):
        raise InputError(f"{case}: --network {network} is for MATPOWER files (.m)")
    demand = _demand(demand, choices)
    if not is_bundled and (path.is_dir() or suffix in titles.SUFFIXES):
        fields = case_fields(titles.read_grids(path, choices), demand, choices, {})
        with located(path):
            return _built(fields)
    if suffix == ".json":
        fields = read_fields(path)
        profile = _profile(demand, fields, choices)
        with located(f"{path}, with the demand given" if profile else path):
            return _built(with_profile(fields, profile) if profile else fields)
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


def _built(fields: dict[str, Any]) -> Problem:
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


def _on_one_bus(problem: Problem) -> Problem:
    if not problem.buses:
        return problem
    placed = {key: getattr(problem, key) for key in ("units", "renewables", "storage")}
    moved = {key: [record.replace(bus=None) for record in each] for key, each in placed.items()}
    dropped = dict.fromkeys(("buses", "lines", "ties", "contingencies"), ())
    notes = (*problem.reading.notes, "The grid was left out, as asked: all is on one bus.")
    return problem.replace(demand=problem.demand, **moved, **dropped).read_with(notes=notes)


def _secured(problem: Problem, contingencies: str | Sequence[str] | None) -> Problem:
    if contingencies is None:
        return problem
    if contingencies and problem.reading.grid:
        raise InputError("contingencies need the lines: give --network matpower or --network pglib")
    if isinstance(contingencies, str) and all(line.name != contingencies for line in problem.lines):
        names = [name.strip() for name in re.split(r"[,;]", contingencies) if name.strip()]
        contingencies = "all" if names == ["all"] else names
    return problem.replace(contingencies=contingencies)


def _demand(demand: Any, choices: Choices) -> Any:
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
