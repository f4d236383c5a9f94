"""The base of every input record: immutable, validated, with errors in the user's terms."""

import reprlib
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import combinations
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeAlias, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from dedmodel.data.limits import MAGNITUDE
from dedmodel.errors import InputError, unknown

_ITEM_NAMES = {
    "units": "unit",
    "fuels": "fuel segment",
    "groups": "group",
    "renewables": "renewable",
    "buses": "bus",
    "lines": "line",
    "ties": "tie",
    "storage": "store",
    "on": "on, period",
    "available": "available, period",
    "price": "price, period",
    "zones": "zone",
    "cost_curve": "cost_curve point",
    "demand": "demand, period",
    "reserve": "reserve, period",
    "forecast": "forecast, period",
    "B": "B, row",
}
_PLAIN_WORDS = {
    "missing": "is missing",
    "too_short": "has too few entries",
    "too_long": "has too many entries",
    "tuple_type": "should be a list",
    "model_type": "should be an object with named fields",
}
_ERRORS_SHOWN = 5


def _as_series(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    return [value] if isinstance(value, Real) else value


Kept = TypeVar("Kept")
if TYPE_CHECKING:
    # A field that is read as `Kept`, but is also given as a list, an array, a number or a dict.
    Converted: TypeAlias = Kept | Any
else:
    Converted = Annotated[Kept, None]

Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-MAGNITUDE, le=MAGNITUDE)]
NonNegative = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=MAGNITUDE)]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=MAGNITUDE)]
Series = Annotated[Converted[tuple[Number, ...]], BeforeValidator(_as_series)]
NonNegativeSeries = Annotated[Converted[tuple[NonNegative, ...]], BeforeValidator(_as_series)]
Switches = Annotated[Converted[tuple[bool, ...]], BeforeValidator(_as_series)]


class Record(BaseModel):
    """An immutable group of fields that raises `InputError` when one is wrong."""

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, defer_build=True)

    def __init__(self, /, **fields: Any) -> None:
        known = type(self).model_fields
        for key in fields:
            if key not in known:
                raise unknown("key", key, known)
        _refuse_telling_labels(fields)
        try:
            super().__init__(**fields)
        except ValidationError as error:
            faults = [_describe(fault, fields) for fault in error.errors()[:_ERRORS_SHOWN]]
            raise InputError("; ".join(faults)) from None

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return type(self)(**{**dict(self), **changes})


def _refuse_telling_labels(fields: Mapping[str, Any]) -> None:
    """Records go by position, which pandas labels must not contradict."""
    advice = "give lists to go by position, or use dedkit.from_tables, which matches labels"
    indexes = {key: value.index for key, value in fields.items() if hasattr(value, "iloc")}
    for key, index in indexes.items():
        if fields[key].ndim > 1:
            raise InputError(f"{key} is a DataFrame: {advice}")
        if index.dtype.kind == "M" and not index.is_monotonic_increasing:
            raise InputError(f"{key}: its times are not in order: {advice}")
    for (key, index), (other, its_index) in combinations(indexes.items(), 2):
        both_timed = index.dtype.kind == its_index.dtype.kind == "M"
        if (both_timed or set(index) == set(its_index)) and not index.equals(its_index):
            raise InputError(f"{key} and {other} are labelled differently: {advice}")


def require_ordered(p_min: float, p_max: float) -> None:
    if p_min > p_max:
        raise InputError(f"p_min ({p_min:g}) is above p_max ({p_max:g})")


def require_distinct(names: Iterable[str], key: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{key}: duplicate name {name!r}")


def _describe(fault: ErrorDetails, fields: Mapping[str, Any]) -> str:
    place = _place(fault["loc"], fields)
    if fault["type"] == "value_error":
        message = str(fault["ctx"]["error"])
        return f"{place}: {message}" if place else message
    complaint = _PLAIN_WORDS.get(fault["type"], fault["msg"].removeprefix("Input "))
    if fault["type"] == "missing":
        return f"{place} {complaint}"
    value = fault["input"]
    if isinstance(value, float) and value != value:
        complaint = "should be a finite number"
    return f"{place} {complaint} (got {reprlib.repr(value)})"


def _place(location: tuple[int | str, ...], fields: Mapping[str, Any]) -> str:
    """Turn ("units", 2) into "unit 'G3'", or "unit 3" if it has no name."""
    if len(location) < 2 or not isinstance(location[1], int):
        return ", ".join(map(str, location))
    key, index = str(location[0]), location[1]
    item = fields[key][index] if isinstance(fields[key], list | tuple) else None
    name = item.get("name") if isinstance(item, Mapping) else None
    label = reprlib.repr(name) if name else index + 1
    deeper = [f"entry {step + 1}" if isinstance(step, int) else step for step in location[2:]]
    return ", ".join([f"{_ITEM_NAMES.get(key, f'{key}, entry')} {label}", *deeper])
