"""A method's options are its keyword parameters; their annotations say which values are valid."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, get_origin

from pydantic import Field, TypeAdapter, ValidationError

from dedmodel.errors import InputError, unknown

Count = Annotated[int, Field(ge=1)]
Population = Annotated[int, Field(ge=4, le=1_000_000)]  # at least a member and three others
Fraction = Annotated[float, Field(ge=0, le=1)]
Coefficient = Annotated[float, Field(ge=0, le=1e6)]
Positive = Annotated[float, Field(gt=0, le=1e30)]


def share_out(options: Mapping[str, Any], *takers: Callable[..., Any]) -> list[dict[str, Any]]:
    """For each function, the checked options that it takes. None may be left over."""
    accepted = [_keywords(taker) for taker in takers]
    shares: list[dict[str, Any]] = [{} for _ in takers]
    for name, value in options.items():
        if not any(name in keywords for keywords in accepted):
            raise unknown("option", name, (known for keywords in accepted for known in keywords))
        for keywords, share in zip(accepted, shares, strict=True):
            if name in keywords:
                share[name] = _checked(name, value, keywords[name])
    return shares


def _keywords(function: Callable[..., Any]) -> dict[str, Any]:
    parameters: Iterable[inspect.Parameter] = inspect.signature(function).parameters.values()
    return {
        parameter.name: parameter.annotation
        for parameter in parameters
        if parameter.kind is parameter.KEYWORD_ONLY or parameter.default is not parameter.empty
    }


def _checked(name: str, value: Any, annotation: Any) -> Any:
    if get_origin(annotation) is not Annotated:
        return value
    if isinstance(value, bool):
        raise InputError(f"option {name} cannot be {value}")
    try:
        return TypeAdapter(annotation).validate_python(value)
    except ValidationError as error:
        rule = re.split(", (?=[a-z])", error.errors()[0]["msg"].removeprefix("Input "))[0]
        raise InputError(f"option {name} {rule} (got {value!r})") from None
