"""What a population method sees of a problem. The papers' methods and yours get the same."""

import inspect
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dedmodel.errors import InputError
from dedmodel.run import Run
from dedmodel.system import System
from heuristics.options import Count, Positive, share_out
from heuristics.population.fitness.handling import ByPenalty, ByRepair, Handling, Scores

_DEFAULT_PENALTY = 1e3
_DEFAULT_EVALUATIONS = 100_000  # ends an algorithm that has neither a budget nor `iterations`
_MOST_OUTPUTS = 30_000_000  # in one population; a method holds several such arrays of 240 MB
_ITERATIONS_IGNORED = "the option iterations had no effect: the algorithm has no search.iterations"


class Findings(NamedTuple):
    """The two differ only under a penalty, whose fittest candidate is seldom quite feasible."""

    fittest: np.ndarray | None
    cheapest: np.ndarray | None  # among the feasible candidates
    evaluations: int


class _BudgetSpent(BaseException):
    """Unwinds an algorithm. Not an `Exception`, so that no optimiser's handler swallows it."""


class Search:
    """Bounds, evaluation, repair, random numbers and the budget of one run.

    `solve` passes one to your algorithm, and keeps the best candidate that you evaluate. A
    candidate is a flat vector of outputs, period after period; a population is a row for each.

    Attributes
    ----------
    lower, upper
        The bounds of a candidate, in MW.
    shape
        Periods and columns, to reshape a candidate into a schedule.
    rng
        A numpy `Generator`, seeded by the run's seed.
    """

    def __init__(
        self,
        system: System,
        run: Run,
        *,
        iterations: Annotated[Count | None, "of the main loop"] = None,
        evaluations: Annotated[Count | None, "never exceeded"] = None,
        handling: Annotated[Handling, "of constraints"] = "repair",
        penalty: Annotated[Positive | None, "per MW squared"] = None,
    ) -> None:
        if penalty is not None and handling == "repair":
            raise InputError("option penalty needs handling=penalty, full_penalty or slack")
        self.lower, self.upper = system.low.flatten(), system.high.flatten()
        self.shape = system.shape
        self.rng = np.random.default_rng(run.seed)
        self._handling = (
            ByRepair(system)
            if handling == "repair"
            else ByPenalty(system, handling, penalty or _DEFAULT_PENALTY, self.rng)
        )
        self._run = run
        self._started = run.monitor.seconds
        self._iterations = iterations
        self._evaluations = evaluations
        self._budgeted = evaluations is not None or run.timed
        self._most_evaluations = evaluations or (math.inf if run.timed else _DEFAULT_EVALUATIONS)
        self._evaluated = 0
        self._looped = False
        self._start = run.start
        self._fittest, self._cheapest = _Least(), _Least()

    def sample(self, members: int) -> np.ndarray:
        """A population drawn evenly within the bounds. The first one includes the warm start."""
        if members * self.lower.size > _MOST_OUTPUTS:
            raise InputError(
                f"a population of {members:,} with {self.lower.size:,} outputs each is too large; "
                "lower the option population, or use a window"
            )
        draws = self.rng.random((members, self.lower.size))
        population = self.lower + draws * (self.upper - self.lower)
        if self._start is not None:
            population[:1], self._start = self._start.ravel(), None
        return population

    def repair(self, candidates: ArrayLike) -> np.ndarray:
        """Repaired copies of a candidate or a population. This costs no evaluations."""
        return self._handling.adjust(self._schedules(candidates)).reshape(np.shape(candidates))

    def evaluate(self, candidates: ArrayLike) -> Any:
        """The fitness of a candidate, or of each row, once repaired. Lower is better.

        When the budget is spent this does not return: the run ends with the best so far.
        """
        return self.repair_and_evaluate(candidates)[1]

    def repair_and_evaluate(self, candidates: ArrayLike) -> tuple[np.ndarray, Any]:
        """Both at the price of one."""
        schedules = self._schedules(candidates)
        if not len(schedules):
            return np.empty(np.shape(candidates)), np.empty(0)
        allowed = int(min(len(schedules), self._most_evaluations - self._evaluated))
        if not allowed or (self._evaluated and self._run.expired):
            raise _BudgetSpent
        scores = self._handling.score(schedules[:allowed])
        self._evaluated += allowed
        self._remember(scores)
        if allowed < len(schedules):
            raise _BudgetSpent
        fitness = float(scores.fitness[0]) if np.ndim(candidates) == 1 else scores.fitness
        return scores.outputs.reshape(np.shape(candidates)), fitness

    def iterations(self, default: int) -> Iterator[float]:
        """The main loop. Each turn yields the fraction of the budget spent, from 0 towards 1.

        It turns `default` times if the user set neither iterations, evaluations nor time.
        """
        self._looped = True
        self._most_evaluations = self._evaluations or math.inf
        turns = self._iterations or (math.inf if self._budgeted else default)
        for turn in count():
            spent = max(turn / turns, self._evaluated / self._most_evaluations, self._time_spent())
            if spent >= 1:
                return
            yield spent

    def _time_spent(self) -> float:
        if self._run.expired:
            return 1.0
        return (self._run.monitor.seconds - self._started) / (self._run.deadline - self._started)

    def _schedules(self, candidates: ArrayLike) -> np.ndarray:
        array = np.asarray(candidates, dtype=float)
        if array.ndim not in (1, 2) or array.shape[-1] != self.lower.size:
            raise InputError(
                f"a candidate has {self.lower.size} outputs and a population has a row for each "
                f"candidate, but the algorithm passed an array of shape {array.shape}"
            )
        if not np.isfinite(array).all():
            raise InputError("the algorithm passed a candidate that holds NaN or infinity")
        return array.reshape(-1, *self.shape)

    def _remember(self, scores: Scores) -> None:
        self._fittest.offer(scores.outputs, scores.fitness)
        if self._cheapest.offer(scores.outputs, scores.value):
            self._run.record(self._cheapest.score, evaluations=self._evaluated)


class _Least:
    """The schedule with the least score so far."""

    outputs: np.ndarray | None = None
    score = math.inf

    def offer(self, schedules: np.ndarray, scores: np.ndarray) -> bool:
        best = scores.argmin()
        if improved := bool(scores[best] < self.score):
            self.outputs, self.score = schedules[best].copy(), float(scores[best])
        return improved


def run_algorithm(algorithm: Callable[..., Any], system: System, run: Run) -> Findings:
    """Run until the algorithm returns or its budget is spent."""
    own, common = share_out(run.options, algorithm, Search)
    search = Search(system, run, **common)
    try:
        inspect.signature(algorithm).bind(search, **own)
    except TypeError as error:
        raise InputError(f"an algorithm takes a Search, and then only options: {error}") from None
    with suppress(_BudgetSpent):
        if run.start is not None:
            search.evaluate(run.start.ravel())
        algorithm(search, **own)
        if common.get("iterations") and not (search._looped or "iterations" in own):
            run.note(_ITERATIONS_IGNORED)
    return Findings(search._fittest.outputs, search._cheapest.outputs, search._evaluated)
