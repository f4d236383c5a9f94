"""How numba kernels are declared.

Kernels allocate nothing: their callers pass work arrays. That lets numba drop its reference
counting, which otherwise dominates short functions that take tuples of arrays.
"""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event

from dedmodel import clock

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A compiled function that Python calls. It releases the GIL and is cached on disk.

    The cache notices edits to the kernel's own file only; see docs/architecture.md.
    """
    try:
        return cast(Function, njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # neither the package's folder nor the user's cache is writable
        return cast(Function, njit(nogil=True, **_OPTIONS)(function))


def subroutine(function: Function) -> Function:
    """A compiled function that only kernels call. Without a Python wrapper it compiles sooner."""
    return cast(Function, njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A subroutine of an inner loop, merged into its callers."""
    return cast(Function, njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


class _FirstUse(event.Listener):
    """Says why the first run is slow, and keeps compilation off the time limit."""

    def __init__(self) -> None:
        self._depth = 0
        self._announced = False

    def on_start(self, compilation: event.Event) -> None:
        if not _is_kernel(compilation):
            return
        self._depth += 1
        if self._depth == 1:
            clock.pause()
        if not self._announced:
            self._announced = True
            print("dedkit: compiling its kernels, on this first use only ...", file=sys.stderr)

    def on_end(self, compilation: event.Event) -> None:
        if _is_kernel(compilation):
            self._depth -= 1
            if self._depth == 0:
                clock.resume()


def _is_kernel(compilation: event.Event) -> bool:
    dispatcher = compilation.data["dispatcher"]
    return str(dispatcher.py_func.__module__).startswith(("dedmodel.", "heuristics."))


event.register("numba:compile", _FirstUse())
