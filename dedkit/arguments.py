"""Checks on the numbers that users pass to public functions."""

import math
from numbers import Integral, Real
from typing import Any

from dedmodel.errors import InputError


def require_whole(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least} (got {value!r})")
    return int(value)


def require_number(name: str, value: Any, least: float = -math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number (got {value!r})")
    if float(value) < least:
        raise InputError(f"{name} must be at least {least:g} (got {value!r})")
    return float(value)
