"""Loading and saving problems."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from dedfiles.atomic import PathLike
from dedfiles.case_json import write_case
from dedfiles.cells.frames import is_pandas
from dedfiles.tables.case import case_fields
from dedfiles.tables.choices import Choices
from dedfiles.tables.frames import table_grid
from dedfiles.tables.template import write_case_folder, write_case_workbook
from dedfiles.text import exists
from dedkit.arguments import require_number
from dedkit.reading import (
    NETWORKS,
    built,
    from_name_or_path,
    given_demand,
    on_one_bus,
    read_with_notes,
    secured,
)
from dedmodel.data.loss import Loss
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError, located, unknown
from instances.catalogue import case_names

Case = Problem | PathLike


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
    if network not in (None, *NETWORKS):
        raise unknown("network", network, NETWORKS)
    problem = read_with_notes(partial(from_name_or_path, case, demand, network), columns, abc)
    with located(os.fspath(case)):
        return secured(on_one_bus(problem) if network == "none" else problem, contingencies)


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
            grids, None if is_pandas(demand) else given_demand(demand, choices), choices, settings
        )
        return built(fields)

    return read_with_notes(build, columns, abc)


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
