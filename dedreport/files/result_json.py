"""The JSON form of a result. docs/results.md describes each key."""

from typing import Any

import numpy as np

from dedfiles.case_json import case_to_document
from dedreport.data.result import ResultData

FORMAT_VERSION = 2  # the newest; a result that version 1 can hold is still saved as that


def answer_of(result: ResultData) -> dict[str, Any]:
    """What `dedkit solve --json` prints: a result file without the problem and the history."""
    return _keys_of_version_1(result) | _keys_of_version_2(result)


def result_to_document(result: ResultData) -> dict[str, Any]:
    newer = (
        result.problem.format_version > 1
        or result.hull_multipliers is not None
        or result.violation_before_repair is not None
        or bool(result.evaluation_trace)
    )
    answer = _keys_of_version_1(result)
    if newer:
        counts = [[int(count), best] for count, best in result.evaluation_trace]
        answer |= _keys_of_version_2(result) | {"evaluation_history": counts}
    return {
        "format_version": 2 if newer else 1,
        **answer,
        "objective": result.objective._asdict(),
        "history": with_nulls(np.array(result.trace)),
        "problem": case_to_document(result.problem),
    }


def _keys_of_version_1(result: ResultData) -> dict[str, Any]:
    prices = result.multipliers
    return {
        "status": result.status,
        "cost": result.cost,
        "emission": result.emission,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "seconds": result.seconds,
        "reason": result.reason,
        "method": result.method,
        "seed": result.seed,
        "evaluations": None if result.evaluations is None else int(result.evaluations),
        "interrupted": result.interrupted,
        "notes": list(result.notes),
        "units": list(result.problem.unit_names),
        "schedule": with_nulls(result.outputs),
        "losses": with_nulls(result.audit.losses if result.audit else None),
        "prices": with_nulls(prices and prices.energy),
        "reserve_prices": with_nulls(prices and prices.reserve),
        "prices_are_local": bool(result.prices_are_local),
    }


def _keys_of_version_2(result: ResultData) -> dict[str, Any]:
    problem, audit, prices, hull = result.problem, result.audit, result.multipliers, result.hull
    tables = {
        "flows": audit.flows if audit and problem.buses else None,
        "energy": audit.energy if audit and problem.storage else None,
        "curtailed": audit.curtailed if audit and problem.curtailable else None,
        "bus_prices": prices and prices.buses,
        "line_prices": prices and prices.lines,
        "hull_prices": hull and hull.energy,
        "hull_reserve_prices": hull and hull.reserve,
        # On a large grid these would double the file, so they are given only where they differ.
        "hull_bus_prices": result.hull_multipliers and result.hull_multipliers.buses,
        "hull_line_prices": result.hull_multipliers and result.hull_multipliers.lines,
    }
    return {
        "columns": list(problem.columns),
        "buses": [bus.name for bus in problem.buses],
        "lines": [line.name for line in problem.lines],
        **{key: with_nulls(values) for key, values in tables.items()},
        "violation_before_repair": result.violation_before_repair,
    }


def with_nulls(values: np.ndarray | None) -> Any:
    """Nested lists, with None for each number that is not finite."""
    if values is None:
        return None
    return np.where(np.isfinite(values), values, np.array(None)).tolist()
