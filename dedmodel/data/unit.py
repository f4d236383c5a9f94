"""A generating unit: its limits, cost and emission."""

import math
from collections.abc import Sized
from itertools import pairwise
from typing import Self

from pydantic import field_validator, model_validator

from dedmodel.data import limits
from dedmodel.data.record import (
    Converted,
    NonNegative,
    Number,
    Positive,
    Record,
    Series,
    Switches,
    require_ordered,
)
from dedmodel.errors import InputError

_COST_KEYS = ("c0", "c1", "c2", "valve_amp", "valve_freq", "valve_origin")


class Emission(Record):
    """Emission per hour: ``e0 + e1 P + e2 P^2 + exp_amp exp(exp_rate P)``."""

    e0: Number = 0.0
    e1: Number = 0.0
    e2: Number = 0.0
    exp_amp: NonNegative = 0.0
    exp_rate: Number = 0.0


class Fuel(Record):
    """An output range, and the cost per hour of running in it on one fuel.

    The cost is ``c0 + c1 P + c2 P^2 + |valve_amp sin(valve_freq (valve_origin - P))|``, and
    the origin defaults to the segment's `p_min`.
    """

    fuel: str | None = None
    p_min: Number
    p_max: Number
    c0: Number = 0.0
    c1: Number = 0.0
    c2: Number = 0.0
    valve_amp: Number = 0.0
    valve_freq: Number = 0.0
    valve_origin: Number | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_ordered(self.p_min, self.p_max)
        return self


class Unit(Record):
    """A generator. docs/case-format.md describes each field.

    Its cost comes from the coefficients (as in `Fuel`), or from `fuels`, or from `cost_curve`.
    """

    name: str = ""
    p_min: Number
    p_max: Number
    c0: Number = 0.0
    c1: Number = 0.0
    c2: Number = 0.0
    valve_amp: Number = 0.0
    valve_freq: Number = 0.0
    valve_origin: Number | None = None
    fuels: Converted[tuple[Fuel, ...]] = ()
    cost_curve: Converted[tuple[tuple[Number, Number], ...]] = ()
    ramp_up: NonNegative | None = None
    ramp_down: NonNegative | None = None
    p_initial: Number | None = None
    zones: Converted[tuple[tuple[Number, Number], ...]] = ()
    reserve_max: NonNegative | None = None
    spinning_level: Positive | None = None
    emission: Converted[Emission | None] = None
    bus: str | None = None
    on: Switches = ()
    available: Series = ()
    price: Series = ()

    @property
    def formulas(self) -> "tuple[Fuel | Unit, ...]":
        """What holds the cost coefficients: the fuel segments, or else the unit itself."""
        return self.fuels or (self,)

    @field_validator("fuels", "cost_curve", "zones", mode="before")
    @classmethod
    def _refuse_early(cls, items: object) -> object:
        if isinstance(items, Sized):
            limits.require_at_most(len(items), limits.PIECES, "entries")
        return items

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_ordered(self.p_min, self.p_max)
        self._check_one_cost_form()
        self._check_fuels()
        self._check_cost_curve()
        self._check_valve_points()
        self._check_zones()
        self._check_spinning_level()
        self._check_emission()
        return self

    def _check_one_cost_form(self) -> None:
        coefficients = [key for key in _COST_KEYS if getattr(self, key)]
        forms = coefficients[:1] + [key for key in ("fuels", "cost_curve") if getattr(self, key)]
        if len(forms) > 1:
            raise InputError(f"{forms[0]} and {forms[1]} both state the cost; keep one of them")

    def _check_fuels(self) -> None:
        if not self.fuels:
            return
        covered = self.p_min
        for fuel in sorted(self.fuels, key=lambda fuel: fuel.p_min):
            if covered < fuel.p_min and covered < self.p_max:
                raise _fuel_gap(covered, min(fuel.p_min, self.p_max))
            covered = max(covered, fuel.p_max)
        if covered < self.p_max or not any(f.p_min <= self.p_max <= f.p_max for f in self.fuels):
            raise _fuel_gap(min(covered, self.p_max), self.p_max)

    def _check_cost_curve(self) -> None:
        outputs = [output for output, _ in self.cost_curve]
        for before, after in pairwise(outputs):
            if after <= before:
                raise InputError(f"cost_curve: outputs must rise, but {after:g} follows {before:g}")
        if outputs and (outputs[0] > self.p_min or outputs[-1] < self.p_max):
            raise InputError(
                f"cost_curve runs from {outputs[0]:g} to {outputs[-1]:g} MW, which does not cover "
                f"p_min to p_max ({self.p_min:g} to {self.p_max:g})"
            )

    def _check_valve_points(self) -> None:
        angle = sum(abs(s.valve_freq) * (s.p_max - s.p_min) for s in self.formulas if s.valve_amp)
        limits.require_at_most(angle / math.pi, limits.VALVE_POINTS, "valve points from valve_freq")

    def _check_zones(self) -> None:
        lowest_allowed = self.p_min
        for low, high in sorted(self.zones):
            if low >= high:
                raise InputError(f"zones: [{low:g}, {high:g}] must run from low to high")
            if low < lowest_allowed < high:
                lowest_allowed = high
        if lowest_allowed > self.p_max:
            raise InputError("zones prohibit every output between p_min and p_max")

    def _check_spinning_level(self) -> None:
        if self.spinning_level is None:
            return
        if self.spinning_level > self.p_max:
            raise InputError(
                f"spinning_level ({self.spinning_level:g}) is above p_max ({self.p_max:g})"
            )
        if self.p_min < 0:
            raise InputError("spinning_level needs a p_min of at least 0")

    def _check_emission(self) -> None:
        rate = self.emission.exp_rate if self.emission else 0.0
        if max(rate * self.p_min, rate * self.p_max) > math.log(limits.MAGNITUDE):
            raise InputError(
                f"emission: exp_rate ({rate:g}) overflows within the limits; "
                "it must be per MW, not per unit"
            )


def _fuel_gap(low: float, high: float) -> InputError:
    return InputError(f"fuels leave a gap: no segment covers {low:g} to {high:g} MW")
