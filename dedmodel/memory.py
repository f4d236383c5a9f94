"""Keeping Python's cycle collector out of the way of large models."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Making millions of expression nodes would otherwise rescan them all, again and again.

    Pyomo's own `PauseGC` raises when two threads overlap.
    """
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()
