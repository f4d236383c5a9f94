"""A group of units with limits on their summed output."""

from typing import Self

from pydantic import model_validator

from dedmodel.data.record import Converted, Number, Record, require_distinct, require_ordered
from dedmodel.errors import InputError


class Group(Record):
    """Limits on the summed output of some units, in every period."""

    name: str = ""
    units: Converted[tuple[str, ...]]
    p_min: Number | None = None
    p_max: Number | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.units:
            raise InputError("units is empty")
        require_distinct(self.units, "units")
        if self.p_min is not None and self.p_max is not None:
            require_ordered(self.p_min, self.p_max)
        return self
