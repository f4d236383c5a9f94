"""How the runs of each method improve: the median run, and the band of the middle half."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from dedreport.data.result import ResultData

COLUMNS = ("case", "method", "against", "at", "lower", "median", "upper", "feasible_runs")
_POINTS = 100  # along one curve: enough to look smooth on a page
_NONE_YET = 1e300  # ranks last, and unlike infinity survives interpolation


class Trace(NamedTuple):
    """One run's best objective, as rows of (when, value). The last row is where the run ended."""

    evaluations: np.ndarray
    seconds: np.ndarray

    @classmethod
    def of(cls, result: ResultData) -> Self:
        def steps(pairs: Any, end: float | None) -> np.ndarray:
            rows = [] if end is None else [*pairs, (end, result.objective_value)]
            table = np.array(rows, float).reshape(-1, 2)
            # The audit prices the last schedule anew, and may round it above the method's figure.
            table[:, 1] = np.where(table[:, 1] < table[-1:, 1], table[-1:, 1], table[:, 1])
            return table

        timed = [
            (step.seconds, step.best) for step in result.trace if step.seconds < result.seconds
        ]
        counted = [step for step in result.evaluation_trace if step[0] < (result.evaluations or 0)]
        return cls(steps(counted, result.evaluations), steps(timed, result.seconds))


def quartile_curves(traces: Mapping[tuple[str, str, int], Trace]) -> pd.DataFrame:
    by_method: dict[tuple[str, str], list[Trace]] = {}
    for (case, method, _), trace in traces.items():
        by_method.setdefault((case, method), []).append(trace)
    rows = [
        (*key, against, *point)
        for key, own in by_method.items()
        for against in Trace._fields
        for point in _curve([getattr(trace, against) for trace in own], against)
    ]
    return pd.DataFrame(rows, columns=list(COLUMNS))


def improvements(traces: Mapping[tuple[str, str, int], Trace]) -> pd.DataFrame:
    rows = [
        (*key, against, at, best)
        for key, trace in traces.items()
        for against, steps in trace._asdict().items()
        for at, best in steps.tolist()
    ]
    return pd.DataFrame(rows, columns=["case", "method", "seed", "against", "at", "best"])


def _curve(runs: list[np.ndarray], against: str) -> Iterator[tuple[float, ...]]:
    """A run keeps its last value once it has ended, and ranks last until it has a schedule."""
    if not (runs := [steps for steps in runs if len(steps)]):
        return
    first, last = min(steps[0, 0] for steps in runs), max(steps[-1, 0] for steps in runs)
    if against == "evaluations":
        grid = np.unique(np.linspace(first, last, _POINTS).round())
    else:  # methods differ in speed by orders of magnitude
        grid = np.unique(np.geomspace(max(first, 1e-6), max(last, 1e-6), _POINTS))
    values = np.array([_values_at(steps, grid) for steps in runs])
    quartiles = np.quantile(np.nan_to_num(values, nan=_NONE_YET), [0.25, 0.5, 0.75], axis=0)
    quartiles[quartiles > _NONE_YET / 8] = np.nan
    yield from zip(grid, *quartiles, np.isfinite(values).sum(axis=0), strict=True)


def _values_at(steps: np.ndarray, grid: np.ndarray) -> np.ndarray:
    return np.append(np.nan, steps[:, 1])[np.searchsorted(steps[:, 0], grid, side="right")]
