"""Running compiled code, which releases the GIL, on threads of our own."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache, partial
from typing import TypeVar

from dedmodel import clock
from dedmodel.run import Run

Item = TypeVar("Item")
Answer = TypeVar("Answer")

# SCIP numbers every thread that it ever meets and crashes at the 64th, so threads are kept.
_MOST_THREADS = {"kernel": 64, "solver": 32}
_POLL_SECONDS = 0.02


def in_parallel(
    function: Callable[[Item], Answer], items: Sequence[Item], threads: int
) -> list[Answer]:
    """Call the function on every item: in turn if `threads` is 1, otherwise all at once."""
    if threads == 1:
        return list(map(function, items))
    others = [_submit("kernel", partial(function, item)) for item in items[1:]]
    return [function(items[0]), *(future.result() for future in others)]


def watched(
    solve: Callable[[], Answer], run: Run, stop: Callable[[], object] | None = None
) -> Answer:
    """Call a solver on another thread, and `stop` it once the run expires.

    The caller's thread stays free for signals, whose exceptions pass through, and keeps none of
    the solver's state. After such an exception, a solver without a `stop` is left to end alone.
    """
    solving = _submit("solver", solve)
    try:
        while not (run.expired or wait([solving], _POLL_SECONDS).done):
            pass
    finally:
        while stop and not solving.done():
            stop()
            wait([solving], _POLL_SECONDS)
    return solving.result()


def _submit(pool: str, work: Callable[[], Answer]) -> Future[Answer]:
    stopwatch = clock.current()

    def on_the_callers_clock() -> Answer:
        clock.adopt(stopwatch)
        return work()

    return _pool(pool, os.getpid()).submit(on_the_callers_clock)


@cache
def _pool(name: str, _process: int) -> ThreadPoolExecutor:
    """One pool for each process, because a forked child inherits no threads."""
    return ThreadPoolExecutor(_MOST_THREADS[name], thread_name_prefix=f"dedkit-{name}")
