"""What a solve minimises."""

from typing import NamedTuple

from dedmodel.errors import InputError, unknown


class Objective(NamedTuple):
    """Minimise ``cost_weight * cost + emission_weight * emission``, within an emission cap."""

    cost_weight: float = 1.0
    emission_weight: float = 0.0
    emission_cap: float | None = None

    @classmethod
    def named(
        cls, name: str, emission_price: float = 0.0, emission_cap: float | None = None
    ) -> "Objective":
        """Least "emission", or least "cost" with each unit of emission priced into it."""
        if name not in ("cost", "emission"):
            raise unknown("objective", name, ("cost", "emission"))
        if name == "cost":
            return cls(1.0, emission_price, emission_cap)
        if emission_price:
            raise InputError("an emission price blends emission into the objective 'cost' only")
        return cls(0.0, 1.0, emission_cap)

    @property
    def needs_emission(self) -> bool:
        return self.emission_weight != 0 or self.emission_cap is not None

    def value(self, cost: float, emission: float | None) -> float:
        return self.cost_weight * cost + self.emission_weight * (emission or 0.0)


LEAST_COST = Objective()
LEAST_EMISSION = Objective(0.0, 1.0)
FEASIBILITY = Objective(0.0, 0.0)
