"""The grid: buses, and the lines and ties between them."""

import math
from typing import Self

from pydantic import model_validator

from dedmodel.data.record import NonNegative, Number, Record, Series
from dedmodel.errors import InputError


class Bus(Record):
    """A node of the grid, or an area. Its `demand` in MW is one number or one per period."""

    name: str = ""
    demand: Series = (0.0,)


class _Link(Record):
    name: str = ""
    from_bus: str
    to_bus: str
    limit: Number | None = None
    reverse_limit: Number | None = None

    @property
    def flow_range(self) -> tuple[float, float]:
        """The least and the greatest flow in MW, counted from `from_bus` to `to_bus`."""
        forward = math.inf if self.limit is None else self.limit
        return -(forward if self.reverse_limit is None else self.reverse_limit), forward

    @model_validator(mode="after")
    def _check_link(self) -> Self:
        if self.from_bus == self.to_bus:
            raise InputError(f"from_bus and to_bus are both {self.to_bus!r}")
        least, most = self.flow_range
        if least > most:
            raise InputError(f"limit ({most:g}) and reverse_limit ({-least:g}) allow no flow")
        return self


class Line(_Link):
    """An AC line or transformer, whose flow follows from the angles at its ends.

    The flow is ``base_mva (angle_from - angle_to - shift) / reactance`` in MW, from
    ``-reverse_limit`` to `limit`. After the loss of another line, `emergency_limit` holds instead.
    """

    reactance: Number
    shift_degrees: Number = 0.0
    emergency_limit: NonNegative | None = None

    @property
    def emergency_range(self) -> tuple[float, float]:
        limit = self.emergency_limit
        return self.flow_range if limit is None else (-limit, limit)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.reactance == 0:
            raise InputError("reactance is 0; merge its two buses, or give a small reactance")
        return self


class Tie(_Link):
    """A link whose flow is chosen, such as an HVDC line. It has a `cost` per MWh either way."""

    limit: Number
    cost: NonNegative = 0.0
