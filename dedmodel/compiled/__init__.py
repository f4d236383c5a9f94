"""How numba kernels are declared.

Kernels allocate nothing: their callers pass work arrays. That lets numba drop its reference
counting, which otherwise dominates short functions that take tuples of arrays.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import config, event

from dedmodel import clock
from dedmodel.compiled.references import by_reference
from dedmodel.compiled.shortcuts import TRIED, KernelCache, SubroutineCompiler
from dedmodel.errors import InputError

__all__ = ["by_reference", "inlined", "kernel", "subroutine"]

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_UNWRAPPED: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
if TRIED:
    _UNWRAPPED["pipeline_class"] = SubroutineCompiler


def kernel(function: Function) -> Function:
    """A compiled function that Python calls. It releases the GIL and is cached on disk."""
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        return cast(Function, _refuse)
    dispatcher = njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # neither the package's folder nor the user's cache is writable
        dispatcher.enable_caching()
        if TRIED:
            dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """A compiled function that only kernels call."""
    # Left unsaid, `forceinline` would be inherited from the first caller.
    return cast(Function, njit(forceinline=False, **_UNWRAPPED)(function))


def inlined(function: Function) -> Function:
    """A subroutine of an inner loop, merged into its callers."""
    return cast(Function, njit(forceinline=True, **_UNWRAPPED)(function))


def _refuse(*_: Any) -> None:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but this method's kernels run only when compiled; "
        "unset it for this solve"
    )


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
