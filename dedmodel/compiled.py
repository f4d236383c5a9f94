"""How numba kernels are declared.

Kernels allocate nothing: their callers pass work arrays. That lets numba drop its reference
counting, which otherwise dominates short functions that take tuples of arrays.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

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
