"""The dispatch problem as users state it."""

from collections.abc import Callable, Sized
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import PrivateAttr, ValidationInfo, field_validator, model_validator

from dedmodel.data import limits, validation
from dedmodel.data.statement import Statement, tabulated

_PREFIXES = {  # of the numbered names that nameless entries get
    "units": "G",
    "groups": "group",
    "renewables": "renewable",
    "buses": "",
    "lines": "L",
    "ties": "T",
    "storage": "store",
}


class Reading(NamedTuple):
    """What the reader of a file has to tell, which is no part of the problem."""

    notes: tuple[str, ...] = ()
    grid: "Callable[[], Problem] | None" = None  # reads it again, with the grid that was left out


class Problem(Statement):
    """An immutable, validated dispatch problem. docs/case-format.md describes each field.

    Raises
    ------
    InputError
        If a field is unknown, missing or wrong. The message names it.
    """

    _reading: Reading = PrivateAttr(Reading())

    @property
    def reading(self) -> Reading:
        return self._reading

    def read_with(self, **told: Any) -> Self:
        """The same problem, with these fields of its `reading` set."""
        copy = self.model_copy()
        copy._reading = self._reading._replace(**told)
        return copy

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return type(self)(**{**self.stated, **changes}).read_with(**self._reading._asdict())

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.units)} units, {self.periods} periods>"

    __str__ = __repr__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and dict(self) == dict(other)

    def __hash__(self) -> int:
        return hash((self.name, self.demand, self.units))

    @field_validator(*_PREFIXES, mode="before")
    @classmethod
    def _refuse_early(cls, items: object, field: ValidationInfo) -> object:
        if isinstance(items, Sized):
            limit = {"buses": limits.BUSES, "lines": limits.LINES}.get(str(field.field_name))
            limits.require_at_most(len(items), limit or limits.UNITS, "entries")
        return items

    @field_validator(*_PREFIXES)
    @classmethod
    def _name_the_nameless(cls, items: tuple[Any, ...], field: ValidationInfo) -> tuple[Any, ...]:
        prefix = _PREFIXES[str(field.field_name)]
        return tuple(
            item if item.name else item.replace(name=f"{prefix}{number}")
            for number, item in enumerate(items, 1)
        )

    @field_validator("period_hours", mode="before")
    @classmethod
    def _refuse_uneven_periods(cls, hours: object) -> object:
        if np.ndim(np.asarray(hours, object)):
            raise ValueError("should be one number: periods of uneven length are not supported")
        return hours

    @field_validator("contingencies", mode="plain")
    @classmethod
    def _list_contingencies(cls, names: Any) -> tuple[str, ...] | str:
        return validation.contingency_names(names)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.buses and not self.demand:
            self._sum_the_buses_demand()
        validation.check(self)
        return self

    def _sum_the_buses_demand(self) -> None:
        lengths = (len(getattr(record, key)) for _, record, key in self.all_series())
        periods = max(1, len(self.reserve), len(self.period_labels), *lengths)
        validation.check_lengths(self, periods)
        total = tabulated([bus.demand for bus in self.buses], periods, 0.0).sum(axis=1)
        self.__dict__["demand"] = tuple(total.tolist())
        self._demand_is_stated = False
