"""A store of energy: a battery, pumped hydro, or a reservoir's budget."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from dedmodel.data.record import NonNegative, Number, Record
from dedmodel.errors import InputError

Efficiency = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=1)]


class Storage(Record):
    """A store with one net output in each period, positive when it discharges.

    Power is in MW and energy in MWh. It must end with at least `energy_final`, by default
    `energy_initial`. docs/case-format.md describes each field.
    """

    name: str = ""
    bus: str | None = None
    charge_max: NonNegative
    discharge_max: NonNegative
    energy_max: Number
    energy_min: Number = 0.0
    energy_initial: Number
    energy_final: Number | None = None
    charge_efficiency: Efficiency = 1.0
    discharge_efficiency: Efficiency = 1.0
    discharge_cost: NonNegative = 0.0

    @property
    def least_final_energy(self) -> float:
        final = self.energy_initial if self.energy_final is None else self.energy_final
        return max(final, self.energy_min)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for lesser, greater in (
            ("energy_min", "energy_max"),
            ("energy_min", "energy_initial"),
            ("energy_initial", "energy_max"),
            ("energy_final", "energy_max"),
        ):
            low, high = getattr(self, lesser), getattr(self, greater)
            if low is not None and low > high:
                raise InputError(f"{lesser} ({low:g}) is above {greater} ({high:g})")
        return self
