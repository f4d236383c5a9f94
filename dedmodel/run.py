"""The contract of a method: it takes a `System` and a `Run`, and returns an `Outcome`."""

import math
import os
import threading
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from dedmodel import clock
from dedmodel.errors import InternalFault
from dedmodel.system import System
from dedmodel.tolerances import LEAST_GAP

DEFAULT_GAP = 1e-6


class Progress(NamedTuple):
    """The best feasible objective and the best bound after some seconds; NaN until known."""

    seconds: float
    best: float
    bound: float


class Monitor:
    """Keeps the history of one solve, passes it on, and carries a request to stop."""

    def __init__(self, listener: Callable[[Progress], None] | None = None) -> None:
        self._clock = clock.current()
        self.started = self._clock.now()
        self.history: list[Progress] = []
        self.evaluations: list[tuple[int, float]] = []  # with the best objective after so many
        self.notes: list[str] = []
        self.interrupted = threading.Event()
        self._listener = listener

    @property
    def seconds(self) -> float:
        return self._clock.now() - self.started

    def record(self, best: float = math.nan, bound: float = math.nan) -> None:
        last = self.history[-1] if self.history else Progress(0.0, math.nan, math.nan)
        improved = math.isfinite(best) and not best >= last.best
        tightened = math.isfinite(bound) and not bound <= last.bound
        if improved or tightened:
            best, bound = best if improved else last.best, bound if tightened else last.bound
            self.history.append(Progress(self.seconds, float(best), float(bound)))
            if self._listener:
                self._listener(self.history[-1])

    def forget_best(self) -> None:
        """Blank the objectives so far, whose schedules have turned out to break a constraint."""
        self.history = [step._replace(best=math.nan) for step in self.history]
        self.evaluations = []

    def forget_bounds(self) -> None:
        """Blank the bounds so far, one of which has been withdrawn."""
        self.history = [step._replace(bound=math.nan) for step in self.history]


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Run:
    """The settings and the budget of one solve. Methods poll `expired` and call `record`."""

    seed: int = 1
    gap: float = DEFAULT_GAP
    deadline: float = math.inf  # on the monitor's clock
    effort: float = 1.0  # scales the fixed amount of work that is done without a deadline
    start: np.ndarray | None = None  # a warm start, not necessarily feasible
    threads: int = field(default_factory=available_cores)
    solver: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)  # the method's own parameters
    monitor: Monitor = field(default_factory=Monitor)
    silent: bool = False  # set for a sub-problem, whose figures are not those of the whole

    @property
    def timed(self) -> bool:
        return math.isfinite(self.deadline)

    @property
    def seconds_left(self) -> float:
        if self.monitor.interrupted.is_set():
            return 0.0
        return max(0.0, self.deadline - self.monitor.seconds)

    @property
    def expired(self) -> bool:
        return self.seconds_left == 0

    def within(self, seconds: float) -> "Run":
        """The same run, ending after `seconds` at the latest."""
        return replace(self, deadline=min(self.deadline, self.monitor.seconds + seconds))

    def share(self, fraction: float) -> "Run":
        """The same run with a fraction of the time left; without a limit, still none."""
        return self.within(fraction * self.seconds_left)

    def record(
        self, best: float = math.nan, bound: float = math.nan, evaluations: int | None = None
    ) -> None:
        if self.silent:
            return
        self.monitor.record(best, bound)
        counted = self.monitor.evaluations
        if evaluations is not None and best < (counted[-1][1] if counted else math.inf):
            counted.append((evaluations, float(best)))

    def note(self, message: str) -> None:
        """Tell the user, in the result's notes."""
        if message not in self.monitor.notes:
            self.monitor.notes.append(message)

    def fault(self, message: str) -> None:
        """Own up to a failed internal check: in the notes, and by a warning that fails a test."""
        self.note(f"internal check failed: {message}")
        warnings.warn(message, InternalFault, stacklevel=2)

    def closes(self, best: float, bound: float) -> bool:
        return math.isfinite(best) and relative_gap(best, bound) <= max(self.gap, LEAST_GAP)


def relative_gap(value: float, bound: float) -> float:
    """``(value - bound) / |value|``, and never negative."""
    return max(0.0, value - bound) / max(abs(value), 1e-3)


class Prices(NamedTuple):
    """What one more MW of demand or reserve would add to the objective, in each period."""

    energy: np.ndarray
    reserve: np.ndarray
    local: bool  # they hold only near this schedule, because the problem is not convex
    rows: np.ndarray | None = None  # periods by rows: the objective's slope in each row's limit
    buses: np.ndarray | None = None  # periods by buses
    lines: np.ndarray | None = None  # periods by lines: what one more MW of limit would save


@dataclass(frozen=True)
class Outcome:
    """What a method found, before the audit."""

    outputs: np.ndarray | None = None
    bound: float = -math.inf  # proven, on the system's objective; +inf if no schedule exists
    prices: Prices | None = None
    reason: str | None = None  # why there is no schedule
    notes: tuple[str, ...] = ()  # what else the user should know
    evaluations: int | None = None
    hull_prices: Prices | None = None  # the multipliers of the Lagrangian bound
    violation_before_repair: float | None = None  # MW, if a penalty run needed one final repair

    @classmethod
    def infeasible(cls, reason: str) -> "Outcome":
        return cls(bound=math.inf, reason=reason)


Method = Callable[[System, Run], Outcome]
