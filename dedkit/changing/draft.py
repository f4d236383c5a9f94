"""A record while it is being changed.

It is validated only after the last change, so that two changes may depend on each other.
"""

from collections.abc import Mapping
from typing import Any

from dedkit.changing.fields import shapes
from dedmodel.data.problem import Problem
from dedmodel.data.record import Record
from dedmodel.errors import InputError, located

# What leaving a field out means, where that is a value: a constant, or another field's value.
_WHEN_UNSTATED = {"on": True, "price": 0.0, "reserve": 0.0}
FOLLOWS = {
    "available": "p_max",
    "reverse_limit": "limit",
    "emergency_limit": "limit",
    "energy_final": "energy_initial",
}


class Draft:
    """`fields` holds plain values, drafts and lists of drafts.

    A series that a change has stated for some periods only is a list, with None for the others.
    """

    def __init__(self, record: Record, label: str = "") -> None:
        self.kind, self.label = type(record), label
        self.original: Any = record
        self._stated = record.stated if isinstance(record, Problem) else dict(record)
        self.fields = {
            name: self._opened(name, self._stated.get(name, self.default(name)))
            for name in shapes(self.kind)
        }

    @property
    def name(self) -> str:
        return self.fields.get("name") or self.fields.get("fuel") or ""

    def place(self, field: str) -> str:
        return f"{self.label}.{field}" if self.label else field

    def default(self, field: str) -> Any:
        info = self.kind.model_fields[field]
        return None if info.is_required() else info.get_default(call_default_factory=True)

    def put(self, field: str, value: Any) -> None:
        shape = shapes(self.kind)[field]
        if shape.holds_records and value is not None:
            if shape.depth and not isinstance(value, list | tuple):
                raise InputError(f"{field} should be a list of objects with named fields, or none")
            made = tuple(_record(shape.leaf, item) for item in (value if shape.depth else [value]))
            value = made if shape.depth else made[0]
        self.fields[field] = self._opened(field, value)

    def put_named(self, field: str, name: str, value: Any) -> None:
        """Put a record in a list: in the place of the one with its name, or else at the end."""
        items, record = self.fields[field], _record(shapes(self.kind)[field].leaf, value)
        place = next((k for k, item in enumerate(items) if item.name == name), len(items))
        items[place : place + 1] = [Draft(record.replace(name=name), name)]

    def meaning(self, field: str) -> Any:
        """The field's value, or what its absence stands for; None if that is no value."""
        value = self.fields[field]
        implied = self.fields[FOLLOWS[field]] if field in FOLLOWS else _WHEN_UNSTATED.get(field)
        if value not in (None, ()):
            return [implied if v is None else v for v in value] if type(value) is list else value
        return [implied] if implied is not None and shapes(self.kind)[field].by_period else implied

    def build(self) -> Any:
        """The validated record."""
        built = {name: self._built(name) for name in self.fields}
        changes = {k: v for k, v in built.items() if v != self._stated.get(k, self.default(k))}
        if not changes:
            return self.original
        if not self.label:
            return self.original.replace(**changes)
        with located(self.label):
            return self.original.replace(**changes)

    def _built(self, field: str) -> Any:
        value, shape = self.fields[field], shapes(self.kind)[field]
        if shape.holds_records and value is not None:
            return tuple(item.build() for item in value) if shape.depth else value.build()
        return _frozen(self.meaning(field) if type(value) is list and value else value)

    def _opened(self, field: str, value: Any) -> Any:
        shape = shapes(self.kind)[field]
        if not shape.holds_records or value is None:
            return value
        if not shape.depth:
            return Draft(value, self.place(field))
        return [
            Draft(item, getattr(item, "name", "") or f"{self.place(field)}.{number}")
            for number, item in enumerate(value, 1)
        ]


def _record(kind: type, value: Any) -> Record:
    if isinstance(value, Mapping):
        return kind(**{str(key): item for key, item in value.items()})
    if not isinstance(value, kind) or not isinstance(value, Record):
        raise InputError(f"{value!r} should be an object with the fields of a {kind.__name__}")
    return value


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if type(value) is list else value
