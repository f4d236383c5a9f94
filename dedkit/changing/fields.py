"""What a record's annotations say about each field, so that no list of fields is kept here."""

from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin

from dedmodel.data.loss import Loss
from dedmodel.data.record import Record


class Shape(NamedTuple):
    """A field's innermost type, and how many lists deep it lies."""

    leaf: type
    depth: int
    by_period: bool = False

    @property
    def holds_records(self) -> bool:
        return issubclass(self.leaf, Record)

    @property
    def lists_records(self) -> bool:
        return self.holds_records and self.depth > 0


@cache
def shapes(kind: type[Record]) -> dict[str, Shape]:
    found = {name: _shape(field.annotation) for name, field in kind.model_fields.items()}
    return {
        name: Shape(leaf, depth, depth == 1 and leaf in (float, bool) and kind is not Loss)
        for name, (leaf, depth) in found.items()
    }


def _shape(annotation: Any) -> tuple[type, int]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is tuple:
        leaf, depth = _shape(arguments[0])
        return leaf, depth + 1
    if origin is Annotated:
        return _shape(arguments[0])
    if origin in (Union, UnionType):
        choices = (_shape(choice) for choice in arguments if choice is not NoneType)
        return max(choices, key=lambda shape: shape[1])
    return (annotation if isinstance(annotation, type) else str), 0
