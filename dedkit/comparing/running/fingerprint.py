"""A digest of everything that decides a run's result, the same in every process."""

import hashlib
import json
from collections.abc import Mapping
from functools import partial
from numbers import Real
from types import CellType, CodeType, FunctionType, MethodType
from typing import Any

import numpy as np

from dedkit.method_file import MethodFile


def fingerprint(value: Any) -> str:
    text = json.dumps(_describe(value, ()), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def _describe(value: Any, within: tuple[Any, ...]) -> Any:
    """Plain data as it is, a function by its code and inputs, anything else by its name."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Real):
        return str(value).removesuffix(".0")  # 2 and 2.0 are alike
    if any(value is outer for outer in within):
        return "..."
    inner = (*within, value)
    if isinstance(value, Mapping):
        return {str(key): _describe(item, inner) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_describe(item, inner) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(str(_describe(item, inner)) for item in value)
    parts = _parts(value)
    if parts is not None:
        return _describe(parts, inner)
    return str(getattr(value, "__name__", type(value).__name__))


def _parts(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return [value.tolist()]
    if isinstance(value, MethodFile):
        return value.identity()
    if isinstance(value, partial):
        return value.func, value.args, value.keywords
    if isinstance(value, MethodType):
        return value.__func__, getattr(value.__self__, "__dict__", None)
    if isinstance(value, CodeType):
        return value.co_code.hex(), value.co_consts, value.co_names
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if callable(value) and not isinstance(value, type) and hasattr(value, "__dict__"):
        # A decorator's own state, such as a cache, changes from run to run.
        return getattr(value, "__wrapped__", None) or (type(value).__call__, vars(value))
    return None


def _function_parts(function: FunctionType) -> Any:
    """Follow the functions that it holds, and those of its own module that it calls."""
    scope = function.__globals__
    used = {
        name: scope[name]
        for name in _names(function.__code__) & scope.keys()
        if not callable(scope[name])
        or getattr(scope[name], "__module__", None) == function.__module__
    }
    held = [cell.cell_contents for cell in function.__closure__ or () if cell != CellType()]
    return function.__code__, function.__defaults__, function.__kwdefaults__, held, used


def _names(code: CodeType) -> set[str]:
    nested = (_names(const) for const in code.co_consts if isinstance(const, CodeType))
    return set(code.co_names).union(*nested)
