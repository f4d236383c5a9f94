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
    return replace(
        audited,
        status=stored.status,
        reason=stored.reason,
        seconds=stored.seconds,
        notes=stored.notes,
        evaluations=stored.evaluations,
        interrupted=stored.interrupted,
        multipliers=_prices(stored) if audited.feasible else None,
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
    prices: tuple[Figure | None, ...] | None
    reserve_prices: tuple[Figure | None, ...] | None
    prices_are_local: StrictBool
    objective: _StoredObjective
    history: tuple[tuple[Figure, Figure | None, Figure | None], ...]
    problem: dict[str, Any]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.schedule is not None) != (self.status in ("optimal", "feasible")):
            holding = "no" if self.schedule is None else "a"
            raise InputError(f"status is {self.status!r}, but there is {holding} schedule")
        if self.status == "optimal" and self.lower_bound is None:
            raise InputError("status is 'optimal', but there is no lower_bound")
        return self


def _check_fit(stored: _Stored, problem: Problem) -> None:
    if stored.units != problem.unit_names:
        raise InputError("units does not list the problem's units in their order")
    for key in ("schedule", "losses", "prices", "reserve_prices"):
        if (rows := getattr(stored, key)) is not None and len(rows) != problem.periods:
            raise InputError(
                f"{key} has {len(rows)} entries, but needs one per period ({problem.periods})"
            )
    for period, row in enumerate(stored.schedule or (), 1):
        if len(row) != len(stored.units):
            raise InputError(
                f"schedule: period {period} has {len(row)} outputs for {len(stored.units)} units"
            )


def _audit_again(stored: _Stored, problem: Problem) -> Result:
    outputs = None if stored.schedule is None else np.array(stored.schedule)
    outcome = Outcome(outputs, -math.inf if stored.lower_bound is None else stored.lower_bound)
    objective = Objective(**dict(stored.objective))
    with np.errstate(all="ignore"):  # absurd outputs overflow on their way to being refused
        result = referee(problem, objective, stored.method, Run(seed=stored.seed), outcome)
    if outputs is not None and not result.feasible:
        raise InputError(f"the schedule fails the audit: {result.reason}")
    if stored.lower_bound is not None and result.lower_bound is None:
        raise InputError("lower_bound is above what the schedule itself achieves")
    for key in ("cost", "emission", "gap"):
        stated, true = getattr(stored, key), getattr(result, key)
        if not _agree(stated, true):
            raise InputError(f"{key} is given as {stated}, but the audit finds {true}")
    return result


def _agree(stated: float | None, true: float | None) -> bool:
    if stated is None or true is None:
        return stated is true
    return math.isclose(stated, true, rel_tol=_AGREEMENT, abs_tol=_AGREEMENT)


def _prices(stored: _Stored) -> Prices | None:
    if stored.prices is None or stored.reserve_prices is None:
        return None
    energy, reserve = np.array([stored.prices, stored.reserve_prices], float)
    return Prices(energy, reserve, stored.prices_are_local)
