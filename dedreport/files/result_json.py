"""The JSON form of a result. docs/results.md describes each key."""

import math
from typing import Any

from dedfiles.case_json import case_to_document
from dedmodel.audit import audit
from dedreport.data.result import ResultData

FORMAT_VERSION = 1


def answer_of(result: ResultData) -> dict[str, Any]:
    """What `dedkit solve --json` prints: a result file without the problem and the history."""
    outputs, prices = result.outputs, result.multipliers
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
        "schedule": None if outputs is None else outputs.tolist(),
        "losses": None if outputs is None else audit(result.problem, outputs).losses.tolist(),
        "prices": prices and _with_nulls(prices.energy),
        "reserve_prices": prices and _with_nulls(prices.reserve),
        "prices_are_local": bool(result.prices_are_local),
    }


def result_to_document(result: ResultData) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        **answer_of(result),
        "objective": result.objective._asdict(),
        "history": [_with_nulls(step) for step in result.trace],
        "problem": case_to_document(result.problem),
    }


def _with_nulls(values: Any) -> list[float | None]:
    return [float(value) if math.isfinite(value) else None for value in values]
