"""The dispatch problem as users state it."""

import warnings
from collections import Counter
from collections.abc import Iterable, Sized
from typing import Self

import numpy as np
from pydantic import field_validator, model_validator

from dedmodel.data import limits
from dedmodel.data.loss import Loss
from dedmodel.data.record import (
    NonNegative,
    NonNegativeSeries,
    Number,
    Positive,
    Record,
    Series,
    require_ordered,
)
from dedmodel.data.unit import Unit
from dedmodel.errors import InputError, InputWarning, located, unknown

_SUSPECT_LOSS_SHARE = 0.2


class Group(Record):
    """Limits on the summed output of some units, in every period."""

    name: str = ""
    units: tuple[str, ...]
    p_min: Number | None = None
    p_max: Number | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.units:
            raise InputError("units is empty")
        _require_distinct(self.units, "units")
        if self.p_min is not None and self.p_max is not None:
            require_ordered(self.p_min, self.p_max)
        return self


class Renewable(Record):
    """A free source, of which ``share * forecast`` is taken in full."""

    name: str = ""
    forecast: NonNegativeSeries
    share: NonNegative = 1.0


class Problem(Record):
    """An immutable, validated dispatch problem. docs/case-format.md describes each field.

    Raises
    ------
    InputError
        If a field is unknown, missing or wrong. The message names it.
    """

    name: str = ""
    source: str = ""
    notes: str = ""
    period_hours: Positive = 1.0
    period_labels: tuple[str, ...] = ()
    demand: Series
    reserve: NonNegativeSeries = ()
    units: tuple[Unit, ...]
    loss: Loss | None = None
    groups: tuple[Group, ...] = ()
    renewables: tuple[Renewable, ...] = ()

    @property
    def periods(self) -> int:
        return len(self.demand)

    @property
    def unit_names(self) -> tuple[str, ...]:
        return tuple(unit.name for unit in self.units)

    @property
    def has_emission(self) -> bool:
        return any(unit.emission for unit in self.units)

    @property
    def renewable_output(self) -> np.ndarray:
        """MW taken from all renewables, per period."""
        taken = (source.share * np.array(source.forecast) for source in self.renewables)
        return sum(taken, np.zeros(self.periods))

    @property
    def required_reserve(self) -> np.ndarray:
        """MW of spinning reserve required, per period."""
        return np.zeros(self.periods) + (self.reserve or 0.0)

    @property
    def features(self) -> tuple[str, ...]:
        """What the problem has beyond quadratic costs and output limits."""
        units = self.units
        present = {
            "valve points": any(s.valve_amp and s.valve_freq for u in units for s in u.formulas),
            "fuels": any(unit.fuels for unit in units),
            "cost curves": any(unit.cost_curve for unit in units),
            "zones": any(unit.zones for unit in units),
            "ramps": any(u.ramp_up is not None or u.ramp_down is not None for u in units),
            "losses": self.loss is not None,
            "reserve": any(self.reserve),
            "groups": bool(self.groups),
            "renewables": bool(self.renewables),
            "emission": self.has_emission,
        }
        return tuple(feature for feature, there in present.items() if there)

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.units)} units, {self.periods} periods>"

    __str__ = __repr__

    @field_validator("units", "groups", "renewables", mode="before")
    @classmethod
    def _refuse_early(cls, items: object) -> object:
        if isinstance(items, Sized):
            limits.require_at_most(len(items), limits.UNITS, "entries")
        return items

    @field_validator("units", "groups", "renewables")
    @classmethod
    def _name_the_nameless(cls, items: tuple[Unit | Group | Renewable, ...]) -> tuple[Record, ...]:
        prefix = {Unit: "G", Group: "group", Renewable: "renewable"}
        return tuple(
            item if item.name else item.replace(name=f"{prefix[type(item)]}{number}")
            for number, item in enumerate(items, 1)
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("units", "demand"):
            if not getattr(self, key):
                raise InputError(f"{key} is empty")
        limits.require_size(len(self.units), self.periods)
        for key in ("units", "groups", "renewables"):
            _require_distinct((item.name for item in getattr(self, key)), key)
        self._check_lengths()
        self._check_group_members()
        self._warn_of_large_losses()
        return self

    def _check_lengths(self) -> None:
        if len(self.reserve) > 1:
            _require_length(self.reserve, self.periods, "reserve", "period")
        if self.period_labels:
            _require_length(self.period_labels, self.periods, "period_labels", "period")
        for source in self.renewables:
            if len(source.forecast) != 1:
                place = f"renewable {source.name!r}: forecast"
                _require_length(source.forecast, self.periods, place, "period")
        for key in ("B", "B0"):
            if self.loss and getattr(self.loss, key):
                _require_length(getattr(self.loss, key), len(self.units), f"loss: {key}", "unit")

    def _check_group_members(self) -> None:
        names = dict.fromkeys(self.unit_names)
        for group in self.groups:
            with located(f"group {group.name!r}"):
                for member in group.units:
                    if member not in names:
                        raise unknown("unit", member, names)

    def _warn_of_large_losses(self) -> None:
        peak = max(self.demand)
        if self.loss is None or peak <= 0:
            return
        low, high = np.array([(unit.p_min, unit.p_max) for unit in self.units]).T
        outputs = low + (high - low) * np.interp(peak, (low.sum(), high.sum()), (0, 1))
        quadratic, linear, constant = self.loss.in_mw(len(self.units))
        loss = outputs @ quadratic @ outputs + linear @ outputs + constant
        if loss > _SUSPECT_LOSS_SHARE * peak:
            warnings.warn(
                f"loss: about {loss:,.0f} MW at the peak demand of {peak:,.0f} MW; "
                "B may be per unit, in which case give base_mva",
                InputWarning,
                stacklevel=2,
            )


def _require_distinct(names: Iterable[str], key: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{key}: duplicate name {name!r}")


def _require_length(values: Sized, count: int, place: str, per: str) -> None:
    if len(values) != count:
        raise InputError(f"{place} has {len(values)} entries, but needs one per {per} ({count})")
