"""What is kept of the runs as they end, in whatever order that is."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from dedkit.comparing.running.trial import Ending, Key
from dedkit.result import Result

_FIGURES = ("cost", "emission", "objective_value", "lower_bound", "seconds", "evaluations")
RUN_COLUMNS = ("case", "method", "seed", "status", *_FIGURES, "error")


class Tally:
    """A row for every run, but only each method's best schedule, so large studies stay small."""

    def __init__(self, keys: Iterable[Key]) -> None:
        self.bounds: dict[str, float] = {}
        self._keys = list(keys)
        self._rows: dict[Key, dict[str, Any]] = {}
        self._best: dict[tuple[str, str | None], Result] = {}

    def add(self, ending: Ending) -> None:
        key, result = ending.key, ending.result
        self._rows[key] = {**key._asdict(), "status": "error", "error": ending.error}
        if result is None:
            return
        self._rows[key] |= {name: getattr(result, name) for name in ("status", *_FIGURES)}
        if (bound := result.lower_bound) is not None:
            self.bounds[key.case] = max(bound, self.bounds.get(key.case, bound))
        holder = self._best.get((key.case, key.method), result)
        self._best[key.case, key.method] = min(holder, result, key=_standing)

    def __contains__(self, key: Key) -> bool:
        return key in self._rows

    def __len__(self) -> int:
        return len(self._rows)

    def runs(self) -> pd.DataFrame:
        rows = [self._rows[key] for key in self._keys if key in self and key.method is not None]
        return pd.DataFrame(rows, columns=list(RUN_COLUMNS)).astype(dict.fromkeys(_FIGURES, float))

    def best(self) -> dict[tuple[str, str], Result]:
        return {
            (case, method): self._best[case, method]
            for case, method, _ in self._keys
            if method is not None and (case, method) in self._best
        }


def _standing(result: Result) -> tuple[bool, float, int]:
    return not result.feasible, result.objective_value or 0.0, result.seed
