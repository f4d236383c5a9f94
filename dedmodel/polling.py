"""Letting the time limit and Ctrl-C cut short the long loops that build or read a model."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TypeVar

from dedmodel.run import Run

Item = TypeVar("Item")

_run: ContextVar[Run | None] = ContextVar("run", default=None)


class _ExpiredError(Exception):
    pass


@contextmanager
def until_expired(run: Run) -> Iterator[None]:
    """Abandon the rest of the block once a `polled` loop in it finds the run expired."""
    token = _run.set(run)
    try:
        with suppress(_ExpiredError):
            yield
    finally:
        _run.reset(token)


def polled(items: Iterable[Item], every: int = 256) -> Iterable[Item]:
    """The items, with a look at the clock after `every` so many if within `until_expired`."""
    return items if (run := _run.get()) is None else _polled(items, every, run)


def _polled(items: Iterable[Item], every: int, run: Run) -> Iterator[Item]:
    for count, item in enumerate(items, 1):
        if not count % every and run.expired:
            raise _ExpiredError
        yield item
