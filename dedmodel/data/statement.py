"""A problem's fields, and what follows directly from them."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from pydantic import PrivateAttr

from dedmodel.data.grid import Bus, Line, Tie
from dedmodel.data.group import Group
from dedmodel.data.loss import Loss
from dedmodel.data.record import Converted, NonNegative, NonNegativeSeries, Positive, Record, Series
from dedmodel.data.renewable import Renewable
from dedmodel.data.storage import Storage
from dedmodel.data.topology import bridges_of, ends_of
from dedmodel.data.unit import Unit


class Kinds(NamedTuple):
    """Where each kind of decision lies among a schedule's columns."""

    units: slice
    renewables: slice
    stores: slice
    ties: slice
    shed: slice


class Statement(Record):
    """A `Problem` before its parts are checked against each other."""

    name: str = ""
    source: str = ""
    notes: str = ""
    period_hours: Positive = 1.0
    period_labels: Converted[tuple[str, ...]] = ()
    demand: Series = ()
    reserve: NonNegativeSeries = ()
    units: Converted[tuple[Unit, ...]]
    loss: Converted[Loss | None] = None
    groups: Converted[tuple[Group, ...]] = ()
    renewables: Converted[tuple[Renewable, ...]] = ()
    storage: Converted[tuple[Storage, ...]] = ()
    shed_cost: NonNegative | None = None
    base_mva: Positive = 100.0
    buses: Converted[tuple[Bus, ...]] = ()
    lines: Converted[tuple[Line, ...]] = ()
    ties: Converted[tuple[Tie, ...]] = ()
    contingencies: Converted[tuple[str, ...] | str] = ()

    _demand_is_stated: bool = PrivateAttr(True)

    @property
    def periods(self) -> int:
        return len(self.demand)

    @property
    def unit_names(self) -> tuple[str, ...]:
        return tuple(unit.name for unit in self.units)

    @property
    def columns(self) -> tuple[str, ...]:
        """A schedule's columns: units, curtailable renewables, stores, ties, and shed load."""
        return tuple(name for names in self._names_by_kind() for name in names)

    @property
    def kinds(self) -> Kinds:
        ends = accumulate(map(len, self._names_by_kind()), initial=0)
        return Kinds(*(slice(start, stop) for start, stop in pairwise(ends)))

    @property
    def curtailable(self) -> tuple[Renewable, ...]:
        return tuple(source for source in self.renewables if source.curtailment_cost is not None)

    @property
    def has_emission(self) -> bool:
        return any(unit.emission for unit in self.units)

    @property
    def renewable_output(self) -> np.ndarray:
        """MW per period from the renewables that are taken in full."""
        fixed = (source for source in self.renewables if source.curtailment_cost is None)
        return sum(map(self.offered, fixed), np.zeros(self.periods))

    @property
    def required_reserve(self) -> np.ndarray:
        """MW of spinning reserve required, per period."""
        return self.series(self.reserve)

    @property
    def bus_demand(self) -> np.ndarray:
        """MW, periods by buses. Without buses, one column."""
        total = np.array(self.demand)[:, None]
        if len(self.buses) <= 1:
            return total
        stated = self.table([bus.demand for bus in self.buses])
        if not self._demand_is_stated:
            return stated
        summed = stated.sum(axis=1, keepdims=True)
        return stated * np.divide(total, summed, out=np.ones_like(total), where=summed != 0)

    @property
    def shed_buses(self) -> np.ndarray:
        """The indices of the buses that have a column of shed load."""
        if self.shed_cost is None:
            return np.zeros(0, int)
        return np.flatnonzero((self.bus_demand > 0).any(axis=0) | (not self.buses))

    @property
    def outages(self) -> np.ndarray:
        """The indices of the lines whose loss a schedule must withstand."""
        if self.contingencies == "all":
            return np.flatnonzero(~bridges_of(ends_of(self.lines, self.buses)))
        listed = set(self.contingencies)
        return np.flatnonzero([line.name in listed for line in self.lines])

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
        } | self._features_of_version_2()
        return tuple(feature for feature, there in present.items() if there)

    @property
    def format_version(self) -> int:
        """The oldest case format that can hold this problem."""
        newer = any(self._features_of_version_2().values()) or self.base_mva != 100
        return 2 if newer else 1

    @property
    def stated(self) -> dict[str, Any]:
        """The fields as they were given: without `demand` if that is the buses' sum."""
        return {key: value for key, value in self if key != "demand" or self._demand_is_stated}

    def series(self, values: Sequence[float], absent: float = 0.0) -> np.ndarray:
        """A field that is one number, one per period, or not stated, as one per period."""
        return self.table([values], absent)[:, 0]

    def table(self, fields: Sequence[Sequence[float]], absent: float = 0.0) -> np.ndarray:
        """Several such fields, as the columns of one array."""
        return tabulated(fields, self.periods, absent)

    def offered(self, source: Renewable) -> np.ndarray:
        """The MW that a renewable has to give in each period."""
        return source.share * self.series(source.forecast)

    def all_series(self) -> Iterator[tuple[str, Record, str]]:
        """The kind, record and key of each field that may have a value for every period."""
        yield from (("renewable", source, "forecast") for source in self.renewables)
        yield from (("bus", bus, "demand") for bus in self.buses)
        yield from (("unit", u, key) for u in self.units for key in ("on", "available", "price"))

    def _names_by_kind(self) -> list[list[str]]:
        named = self.units, self.curtailable, self.storage, self.ties
        shed = [f"shed:{self.buses[b].name}" if self.buses else "shed" for b in self.shed_buses]
        return [*([record.name for record in records] for records in named), shed]

    def _features_of_version_2(self) -> dict[str, bool]:
        return {
            "grid": bool(self.buses),
            "ties": bool(self.ties),
            "contingencies": bool(self.contingencies),
            "storage": bool(self.storage),
            "curtailment": bool(self.curtailable),
            "outages": any(unit.on or unit.available for unit in self.units),
            "prices": any(unit.price for unit in self.units),
            "shedding": self.shed_cost is not None,
        }


def tabulated(fields: Sequence[Sequence[float]], periods: int, absent: float) -> np.ndarray:
    table = np.tile([float(values[0]) if values else absent for values in fields], (periods, 1))
    for column, values in enumerate(fields):
        if len(values) > 1:
            table[:, column] = values
    return table
