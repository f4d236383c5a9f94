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
_UNWRAPPED: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}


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
    return cast(Function, njit(**_UNWRAPPED)(function))


def inlined(function: Function) -> Function:
    """A subroutine of an inner loop, merged into its callers."""
    return cast(Function, njit(forceinline=True, **_UNWRAPPED)(function))


def section(function: Function) -> Function:
    """A part of its only caller, pasted in before compilation.

    numba optimises a function again inside each one that calls it, so a layer less compiles sooner.
    """
    return cast(Function, njit(inline="always", **_UNWRAPPED)(function))


class _OffTheClock(event.Listener):
    """numba holds its lock while it compiles a function or loads one from the cache."""

    def on_start(self, _: event.Event) -> None:
        clock.pause()

    def on_end(self, _: event.Event) -> None:
        clock.resume()


class _Notice(event.Listener):
    """Says, once, why the first run is slow."""

    given = False

    def on_start(self, compilation: event.Event) -> None:
        module = str(compilation.data["dispatcher"].py_func.__module__)
        if not self.given and module.startswith(("dedmodel.", "heuristics.")):
            self.given = True
            print("dedkit: compiling its kernels, on this first use only ...", file=sys.stderr)

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compiler_lock", _OffTheClock())
event.register("numba:compile", _Notice())
