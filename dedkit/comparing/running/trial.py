"""One run of a study, as a worker receives and returns it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from dedkit.comparing.running.rehearsal import warm_up
from dedkit.methods import Algorithm
from dedkit.result import Result
from dedkit.solving import solve
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError


class Key(NamedTuple):
    """Which run it is. The run that only proves a case's bound has no method label."""

    case: str
    method: str | None
    seed: int


@dataclass(frozen=True, eq=False)
class Trial:
    key: Key
    problem: Problem
    method: str | Algorithm
    settings: dict[str, Any]  # further arguments of `solve`
    timed: bool = True  # whether its seconds are compared with those of other runs


class Ending(NamedTuple):
    """A run's result, or else the error that ended it."""

    key: Key
    result: Result | None = None
    error: str | None = None


def attempt(trial: Trial) -> Ending:
    """Solve on one thread. Only Ctrl-C escapes, since a run that it cut short is no fair sample."""
    try:
        if trial.timed:
            warm_up(trial.method)
        with threadpool_limits(1):
            result = solve(trial.problem, trial.method, trial.key.seed, threads=1, **trial.settings)
    except InputError as refusal:
        return Ending(trial.key, error=str(refusal))
    except (Exception, SystemExit) as failure:
        return Ending(trial.key, error=f"{type(failure).__name__}: {failure}")
    if result.interrupted:
        raise KeyboardInterrupt
    return Ending(trial.key, result)
