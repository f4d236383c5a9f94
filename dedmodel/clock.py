"""The clock of time limits. It stands still while code is compiled or loaded on first use.

Each thread has its own, so that what another part of the user's program compiles stops nothing.
"""

import multiprocessing
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Stopwatch:
    """Seconds from an arbitrary start, less the pauses, which may overlap."""

    def __init__(self) -> None:
        self._lock = threading.RLock()  # a signal's handler may ask for the time
        self._pauses = 0
        self._paused_at = self._paused_for = 0.0

    def now(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._paused_for

    def pause(self) -> None:
        with self._lock:
            self._paused_at = self._paused_at if self._pauses else time.perf_counter()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            self._paused_for += 0.0 if self._pauses else time.perf_counter() - self._paused_at


class _OfThisThread(threading.local):
    def __init__(self) -> None:
        self.stopwatch = Stopwatch()


_thread = _OfThisThread()
_importing = threading.RLock()


def current() -> Stopwatch:
    return _thread.stopwatch


def adopt(stopwatch: Stopwatch) -> None:
    """Make this thread keep the time of the one that it works for."""
    _thread.stopwatch = stopwatch


def now() -> float:
    return current().now()


def pause() -> None:
    current().pause()


def resume() -> None:
    current().resume()


@contextmanager
def paused() -> Iterator[None]:
    pause()
    try:
        yield
    finally:
        resume()


@contextmanager
def loading() -> Iterator[None]:
    """Wraps late imports: off the clock, and in one thread at a time, since some are circular."""
    with paused(), _importing:
        undecided = multiprocessing.get_start_method(allow_none=True) is None
        yield
        if undecided:  # Pyomo makes a lock on import, which would settle the user's choice
            multiprocessing.set_start_method(None, force=True)
