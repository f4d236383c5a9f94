"""Loading and saving problems."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dedfiles.atomic import PathLike
from dedfiles.case_json import read_case, write_case
from dedfiles.cells.frames import frame_grid, is_pandas
from dedfiles.cells.numbers import marks_of
from dedfiles.matpower import matpower_fields
from dedfiles.tables import case as tables
from dedfiles.tables.labels.letters import order_named
from dedfiles.tables.periods import Profile, read_demand
from dedfiles.tables.template import write_case_folder, write_case_workbook
from dedfiles.text import exists
from dedkit.arguments import require_number
from dedmodel.data.loss import Loss
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError, located, unknown
from instances.catalogue import case_names, load_case

Case = Problem | PathLike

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

    Raises
    ------
    InputError
        If the case cannot be read. The message names the file and the place in it.
    """
    if not isinstance(case, str | os.PathLike):
        raise InputError(
            f"a case is a Problem, a bundled name or a path (got {type(case).__name__}); "
            "for DataFrames, use dedkit.from_tables"
        )
    for key, value in {
        "columns": columns,
        "network": network,
        "contingencies": contingencies,
    }.items():
        if value:
            raise InputError(f"{key} cannot be applied to {case}")
    order = order_named(abc)
    profile = None if demand is None else _profile(demand)
    if isinstance(case, str) and case in case_names():
        return _with_demand(case, load_case(case), profile)
    path = _existing(case)
    suffix = path.suffix.lower()
    if path.is_dir() or suffix in tables.SUFFIXES:
        return _built(path, tables.case_fields(tables.read_grids(path), profile, order))
    if suffix == ".json":
        return _with_demand(path, read_case(path), profile)
    if suffix == ".m":
        return _with_demand(path, _built(path, matpower_fields(path)), profile)
    raise InputError(f"{path}: a case file must end in .json, .m, {', '.join(tables.SUFFIXES)}")


def from_tables(
    units: Any,
    demand: Any,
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
) -> Problem:
    """Build a problem from DataFrames with the columns that docs/input-files.md describes.

    `demand` is anything that `load` takes for it; timestamps in its index set the period length.
    `loss` may also be a `Loss` or a bare matrix B. `reserve` is MW, for all periods or for each.
    """
    profile = _profile(demand)
    if period_hours is not None:
        if require_number("period_hours", period_hours) <= 0:
            raise InputError(f"period_hours should be greater than 0 (got {period_hours!r})")
        profile = profile.lasting(period_hours)
    frames = {
        "units": (units, "#"),
        "loss": (None if isinstance(loss, Loss | dict) else loss, "B"),
        "zones": (zones, "unit"),
        "fuels": (fuels, "unit"),
        "cost_curves": (cost_curves, "unit"),
        "groups": (groups, "name"),
        "renewables": (renewables, "time"),
    }
    grids = {
        kind: frame_grid(frame, kind, index_heading)
        for kind, (frame, index_heading) in frames.items()
        if frame is not None or kind == "units"
    }
    fields = {"name": name, "loss": loss} | tables.case_fields(grids, profile, order_named(abc))
    return Problem(**fields if reserve is None else fields | {"reserve": reserve})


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


def _existing(case: PathLike) -> Path:
    text = os.fspath(case)
    if exists(text):
        return Path(text)
    if Path(text).suffix or len(Path(text).parts) > 1:
        raise InputError(f"{text}: there is no such file or folder")
    raise unknown("case", text, case_names())


def _built(path: Path, fields: dict[str, Any]) -> Problem:
    with located(path):
        if "demand" not in fields:
            raise InputError(
                "there is no demand; give --demand 850 or --demand demand.csv (demand= in Python)"
            )
        return Problem(**fields)


def _with_demand(place: PathLike, problem: Problem, profile: Profile | None) -> Problem:
    if profile is None:
        return problem
    with located(f"{place}, with the demand given"):
        return Problem(**tables.with_profile(problem.stated, profile))


def _profile(demand: Any) -> Profile:
    if is_pandas(demand):
        frame = demand.to_frame("demand") if demand.ndim == 1 else demand
        return read_demand(frame_grid(frame, "demand", "time"))
    if isinstance(demand, str) and (values := _typed_numbers(demand)):
        return Profile(values)
    if not isinstance(demand, str | os.PathLike):
        return Profile(demand)
    if not exists(demand):
        raise InputError(f"demand: {os.fspath(demand)!r} is neither a number nor an existing file")
    return tables.read_profile(Path(demand))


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
