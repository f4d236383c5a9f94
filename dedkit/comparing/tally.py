"""What is kept of the runs as they end, in whatever order that is."""

import warnings
from collections.abc import Iterable
from typing import Any

import pandas as pd

from dedkit.comparing.running.trial import Ending, Key
from dedkit.result import Result
from dedreport.data.convergence import Trace
from dedreport.verdict import FAULT

_FIGURES = (
    "cost", "emission", "objective_value", "lower_bound", "seconds", "evaluations",
    "violation_before_repair",
)  # fmt: skip
RUN_COLUMNS = ("case", "method", "seed", "status", *_FIGURES[:-1], "error", _FIGURES[-1])


class Tally:
    """A row for every run, but only each method's best schedule, so large studies stay small."""

    def __init__(self, keys: Iterable[Key]) -> None:
        self.bounds: dict[str, float] = {}
        self.faults: list[str] = []
        self._keys = list(keys)
        self._rows: dict[Key, dict[str, Any]] = {}
        self._best: dict[tuple[str, str | None], Result] = {}
        self._traces: dict[Key, Trace] = {}

    def add(self, ending: Ending) -> None:
        key, result = ending.key, ending.result
        self._rows[key] = {**key._asdict(), "status": "error", "error": ending.error}
        if result is None:
            if key.method is None:
                warnings.warn(f"{key.case}: no bound: {ending.error}", stacklevel=2)
            return
        self._rows[key] |= {name: getattr(result, name) for name in ("status", *_FIGURES)}
        self._traces[key] = Trace.of(result)
        run = f"{key.method or 'the proof'} on {key.case}, seed {key.seed}"
        self.faults += [f"{run}: {note}" for note in result.notes if note.startswith(FAULT)]
        if (bound := result.lower_bound) is not None:
            self.bounds[key.case] = max(bound, self.bounds.get(key.case, bound))
        holder = self._best.get((key.case, key.method), result)
        self._best[key.case, key.method] = min(holder, result, key=_standing)

    def runs(self) -> pd.DataFrame:
        rows = [self._rows[k] for k in self._keys if k in self._rows and k.method is not None]
        return pd.DataFrame(rows, columns=list(RUN_COLUMNS)).astype(dict.fromkeys(_FIGURES, float))

    def traces(self) -> dict[tuple[str, str, int], Trace]:
        return {
            (key.case, key.method, key.seed): self._traces[key]
            for key in self._keys
            if key.method is not None and key in self._traces
        }

    def best(self) -> dict[tuple[str, str], Result]:
        return {
            (case, method): self._best[case, method]
            for case, method, _ in self._keys
            if method is not None and (case, method) in self._best
        }


def _standing(result: Result) -> tuple[bool, float, int]:
    return not result.feasible, result.objective_value or 0.0, result.seed
