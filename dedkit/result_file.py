"""Reading a saved result, which trusts no figure that the audit can check."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, NonNegativeInt, StrictBool, model_validator

from dedfiles.atomic import PathLike
from dedfiles.case_json import case_from_document
from dedfiles.documents import read_document, without_version
from dedkit.referee import referee
from dedkit.result import Result
from dedmodel.data.objective import Objective
from dedmodel.data.problem import Problem
from dedmodel.data.record import NonNegative, Number, Record
from dedmodel.errors import InputError, located
from dedmodel.run import Outcome, Prices, Progress, Run
from dedreport.data.result import Status
from dedreport.files.result_json import FORMAT_VERSION

_AGREEMENT = 1e-9  # the relative rounding by which two machines' audits may differ

# Unlike an input, a computed figure has no limit on its size.
Figure = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Row = tuple[Figure | None, ...]
Rows = tuple[Row, ...]


def load_result(path: PathLike) -> Result:
    """Read a result saved as .json, and audit its schedule again.

    Raises
    ------
    InputError
        If the file is damaged, or its schedule is infeasible or does not cost what it says.
    """
    with located(path):
        return result_from_document(read_document(Path(path)))


def result_from_document(document: dict[str, Any]) -> Result:
    fields = without_version(document, FORMAT_VERSION)
    if not isinstance(fields.get("problem"), dict):
        raise InputError("is not a saved result, because it holds no 'problem'")
    stored = _Stored(**fields)
    with located("problem"):
        problem = case_from_document(stored.problem)
    _check_fit(stored, problem)
    audited = _audit_again(stored, problem)
    prices, hull = _prices(stored, "", stored.prices_are_local), _prices(stored, "hull_", False)
    return replace(
        audited,
        status=stored.status,
        reason=stored.reason,
        seconds=stored.seconds,
        notes=stored.notes,
        evaluations=stored.evaluations,
        interrupted=stored.interrupted,
        violation_before_repair=stored.violation_before_repair,
        multipliers=prices if audited.feasible else None,
        hull_multipliers=hull if audited.feasible and (not prices or prices.local) else None,
        evaluation_trace=stored.evaluation_history,
        trace=tuple(Progress(*step) for step in np.array(stored.history, float).tolist()),
    )


class _StoredObjective(Record):
    cost_weight: NonNegative
    emission_weight: NonNegative
    emission_cap: Figure | None


class _Stored(Record):
    status: Status
    cost: Figure | None
    emission: Figure | None
    lower_bound: Figure | None
    gap: Figure | None
    seconds: NonNegative
    reason: str | None
    method: str
    seed: NonNegativeInt
    evaluations: NonNegativeInt | None
    interrupted: StrictBool
    notes: tuple[str, ...]
    units: tuple[str, ...]
    schedule: tuple[tuple[Number, ...], ...] | None
    losses: tuple[Figure, ...] | None
    prices: Row | None
    reserve_prices: Row | None
    prices_are_local: StrictBool
    objective: _StoredObjective
    history: tuple[tuple[Figure, Figure | None, Figure | None], ...]
    problem: dict[str, Any]
    # Version 2. What follows from the schedule, such as the flows, is computed afresh.
    columns: tuple[str, ...] | None = None
    buses: tuple[str, ...] | None = None
    lines: tuple[str, ...] | None = None
    flows: Rows | None = None
    energy: Rows | None = None
    curtailed: Rows | None = None
    bus_prices: Rows | None = None
    line_prices: Rows | None = None
    hull_prices: Row | None = None
    hull_reserve_prices: Row | None = None
    hull_bus_prices: Rows | None = None
    hull_line_prices: Rows | None = None
    violation_before_repair: Figure | None = None
    evaluation_history: tuple[tuple[NonNegativeInt, Figure], ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.schedule is not None) != (self.status in ("optimal", "feasible")):
            holding = "no" if self.schedule is None else "a"
            raise InputError(f"status is {self.status!r}, but there is {holding} schedule")
        if self.status == "optimal" and self.lower_bound is None:
            raise InputError("status is 'optimal', but there is no lower_bound")
        return self


def _check_fit(stored: _Stored, problem: Problem) -> None:
    names = {
        "units": problem.unit_names,
        "columns": problem.columns,
        "buses": tuple(bus.name for bus in problem.buses),
        "lines": tuple(line.name for line in problem.lines),
    }
    for key, own in names.items():
        if getattr(stored, key) not in (own, None):
            raise InputError(f"{key} does not list the problem's {key} in their order")
    tables = {"schedule": "columns", "bus_prices": "buses", "line_prices": "lines"}
    tables |= {"hull_bus_prices": "buses", "hull_line_prices": "lines"}
    for key in (
        *tables,
        "losses",
        "prices",
        "reserve_prices",
        "hull_prices",
        "hull_reserve_prices",
    ):
        if (rows := getattr(stored, key)) is not None and len(rows) != problem.periods:
            raise InputError(
                f"{key} has {len(rows)} entries, but needs one per period ({problem.periods})"
            )
    for key, across in tables.items():
        for period, row in enumerate(getattr(stored, key) or (), 1):
            if len(row) != len(names[across]):
                found = f"{len(row)} {'outputs' if key == 'schedule' else 'prices'}"
                raise InputError(
                    f"{key}: period {period} has {found} for {len(names[across])} {across}"
                )


def _audit_again(stored: _Stored, problem: Problem) -> Result:
    outputs = None if stored.schedule is None else np.array(stored.schedule)
    objective = Objective(**dict(stored.objective))
    with np.errstate(all="ignore"):  # absurd outputs overflow on their way to being refused
        result = referee(problem, objective, stored.method, Run(seed=stored.seed), Outcome(outputs))
    if outputs is not None and not result.feasible:
        raise InputError(f"the schedule fails the audit: {result.reason}")
    bound, value = stored.lower_bound, result.objective_value
    if bound is not None and value is not None and bound > value:
        if not _agree(bound, value):
            raise InputError("lower_bound is above what the schedule itself achieves")
        bound = value
    result = replace(result, lower_bound=bound)
    for key in ("cost", "emission", "gap"):
        stated, true = getattr(stored, key), getattr(result, key)
        if not _agree(stated, true):
            raise InputError(f"{key} is given as {stated}, but the audit finds {true}")
    return result


def _agree(stated: float | None, true: float | None) -> bool:
    if stated is None or true is None:
        return stated is true
    return math.isclose(stated, true, rel_tol=_AGREEMENT, abs_tol=_AGREEMENT)


def _prices(stored: _Stored, prefix: str, local: bool) -> Prices | None:
    keys = "prices", "reserve_prices", "bus_prices", "line_prices"
    rows = (getattr(stored, prefix + key) for key in keys)
    energy, reserve, buses, lines = (None if r is None else np.array(r, float) for r in rows)
    if energy is None or reserve is None:
        return None
    return Prices(energy, reserve, local, buses=buses, lines=lines)
