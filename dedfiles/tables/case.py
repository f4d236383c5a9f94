"""A whole case from its tables. Faults are reported as they are found, and reading goes on."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dedfiles.cells.grid import Grid
from dedfiles.cells.times import is_timestamp
from dedfiles.faults import attempt, stop_at_faults
from dedfiles.tables import network
from dedfiles.tables.choices import Choices
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.loss import read_loss
from dedfiles.tables.periods.demand import Profile, read_demand
from dedfiles.tables.periods.matching import Periods
from dedfiles.tables.periods.renewables import read_renewables
from dedfiles.tables.periods.series import read_series
from dedfiles.tables.recognition import fields_in
from dedfiles.tables.settings import read_settings
from dedfiles.tables.stores import read_stores
from dedfiles.tables.units.fleet import read_fleet
from dedfiles.tables.units.parts import add_parts, add_series, read_groups
from dedmodel.data.record import Record
from dedmodel.errors import InputError, located, warn

Demand = Grid | Any  # a table, or MW as a number or a sequence


def case_fields(
    grids: Mapping[str, Grid], demand: Demand, choices: Choices, settings: Mapping[str, Any]
) -> dict[str, Any]:
    """The fields of a `Problem`. The `demand` and the `settings` come before the tables' own."""
    grids, fields = _with_price_list(grids, choices), dict(settings)
    with attempt():
        fields |= read_settings(grids["case"], choices) if "case" in grids else {}
    links = network.open_links(grids, choices)
    buses, fields["buses"] = network.read_buses(grids.get("buses"), links, choices)
    profile = None
    with attempt():
        profile = _profile(grids, demand, choices, buses, fields, settings)
        fields = with_profile(fields, profile) if profile else fields
        fields |= {key: value for key, value in settings.items() if key == "reserve"}
    periods = profile.periods if profile else Periods(hours=fields.get("period_hours"))
    periods.hours = fields.get("period_hours")
    with attempt():
        if "bus_demand" in grids:
            _add_bus_demand(fields, grids["bus_demand"], buses, periods, choices, profile)
    with attempt():
        if "renewables" in grids or "forecast" in grids:
            sources = read_renewables(grids, periods, choices, buses, _peak(profile))
            fields["renewables"] = [*sources, *fields.get("renewables", ())]
    with attempt():
        _add_units(fields, grids, periods, choices, buses)
    with attempt():
        if "storage" in grids:
            fields["storage"] = read_stores(grids["storage"], buses, choices)
    with attempt():
        if "reserve" in grids:
            if "reserve" in fields and not grids["reserve"].headed:
                raise grids["reserve"].error("the reserve is also given in another table")
            fields["reserve"] = _reserve(grids["reserve"], periods, choices)
    for table in links:
        with attempt():
            fields[table.kind] = network.read_links(table, buses)
    stop_at_faults()
    if isinstance(listed := fields.get("contingencies"), str) and listed != "all":
        fields["contingencies"] = [name.strip() for name in re.split(r"[,;]", listed)]
    if "contingencies" in grids:
        listed = network.read_contingencies(
            grids["contingencies"], fields.get("lines", []), choices
        )
        if listed and fields.get("contingencies"):
            raise grids["contingencies"].error("they are also given in the table 'case'")
        fields["contingencies"] = listed or fields.get("contingencies", ())
    return _with_periods(fields, periods)


def demand_of(demand: Demand, choices: Choices, buses: UnitNames | None) -> Profile | None:
    if isinstance(demand, Grid):
        return read_demand(demand, choices, buses)
    is_series = isinstance(demand, list | tuple | range) or np.ndim(demand) == 1
    return Profile(demand, Periods(len(demand) if is_series else 1))


def with_profile(fields: Mapping[str, Any], profile: Profile) -> dict[str, Any]:
    """The fields of a case, with the profile in place of its demand."""
    before, labels = fields.get("period_labels"), profile.periods.labels
    changed = {**fields, "demand": profile.demand, "period_labels": labels}
    firsts = [*before[:1], *labels[:1]] if isinstance(before, list | tuple) else []
    if len(set(map(str, firsts))) == 2 and all(is_timestamp(str(first)) for first in firsts):
        warn("the demand has other times than the case; its other series keep their order")
    if profile.demand is None:
        del changed["demand"]
    if profile.reserve:
        changed["reserve"] = profile.reserve
    if profile.periods.hours:
        changed["period_hours"] = profile.periods.hours
    if profile.by_bus:
        changed["buses"] = [_with_demand(bus, profile.by_bus) for bus in fields["buses"]]
    if profile.renewables:
        sources = ({"name": name, "forecast": mw} for name, mw in profile.renewables.items())
        changed["renewables"] = [*fields.get("renewables", ()), *sources]
    return changed


def _with_demand(bus: Record | dict[str, Any], by_bus: Mapping[str, Any]) -> dict[str, Any]:
    fields = dict(bus)
    name = str(fields.get("name"))
    return fields | {"demand": by_bus[name]} if name in by_bus else fields


def _with_price_list(grids: Mapping[str, Grid], choices: Choices) -> Mapping[str, Grid]:
    """A table "fuels" that names no units and no limits is a list of prices."""
    if "fuels" not in grids or "fuel_prices" in grids:
        return grids
    is_list = fields_in(grids["fuels"], "fuel_prices", choices) == {"fuel", "fuel_price"}
    if not is_list or fields_in(grids["fuels"], "fuels", choices) & {"p_min", "p_max"}:
        return grids
    return {"fuel_prices" if kind == "fuels" else kind: grid for kind, grid in grids.items()}


def _profile(
    grids: Mapping[str, Grid],
    demand: Demand,
    choices: Choices,
    buses: UnitNames | None,
    fields: Mapping[str, Any],
    settings: Mapping[str, Any],
) -> Profile | None:
    own = given = None
    if "demand" in grids and (demand is None or len(grids["demand"].rows) > 1):
        own = read_demand(grids["demand"], choices, buses)
    if own:
        with located(grids["demand"].place):
            if own.reserve and "reserve" in fields and "case" in grids:
                raise InputError("reserve is given both here and in the table 'case'")
            own = own.lasting(fields["period_hours"]) if "period_hours" in fields else own
    if demand is not None:
        given = demand_of(demand, choices, buses)
    if given and "period_hours" in settings:
        given = given.lasting(settings["period_hours"])
    if not (own and given):
        return own or given
    return replace(
        given,
        periods=replace(given.periods, hours=given.periods.hours or own.periods.hours),
        reserve=given.reserve or own.reserve,
        by_bus=given.by_bus or own.by_bus,
        renewables=given.renewables or own.renewables,
    )


def _add_bus_demand(
    fields: dict[str, Any],
    grid: Grid,
    buses: UnitNames | None,
    periods: Periods,
    choices: Choices,
    profile: Profile | None,
) -> None:
    series = read_series(grid, "bus_demand", buses or UnitNames((), kind="bus"), periods, choices)
    if profile and (both := set(series) & set(profile.by_bus)):
        raise grid.error(f"the demand of bus {min(both)!r} is also in the table of demand")
    fields["buses"] = [_with_demand(bus, series) for bus in fields["buses"]]


def _add_units(
    fields: dict[str, Any],
    grids: Mapping[str, Grid],
    periods: Periods,
    choices: Choices,
    buses: UnitNames | None,
) -> None:
    price_list = grids.get("fuel_prices")
    price_list = price_list if price_list and len(price_list.rows) > 1 else None
    fleet = read_fleet(grids["units"], choices, periods.hours or 1.0, buses, price_list)
    if fleet is None:
        return
    add_parts(fleet, grids, choices)
    add_series(fleet, grids, periods, choices)
    fields["units"] = fleet.units()
    with attempt():
        if "groups" in grids:
            fields["groups"] = read_groups(grids["groups"], fleet.names, choices)
    if "loss" in grids:
        fields["loss"] = read_loss(grids["loss"], fleet.names)


def _peak(profile: Profile | None) -> float:
    demand = profile.demand if profile and np.iterable(profile.demand) else ()
    return max((mw for mw in demand if isinstance(mw, int | float)), default=0.0)


def _reserve(grid: Grid, periods: Periods, choices: Choices) -> Any:
    series = read_series(grid, "reserve", UnitNames(["reserve"], kind="column"), periods, choices)
    return series.get("reserve", ())


def _with_periods(fields: dict[str, Any], periods: Periods) -> dict[str, Any]:
    """Where the buses give the demand, the periods may be known only from other tables."""
    if "demand" not in fields and fields["buses"]:
        fields["period_labels"] = periods.labels
        fields["period_hours"] = periods.hours or 1.0
        units, first = fields["units"], fields["buses"][0]
        series = [
            periods.labels,
            np.ravel(fields.get("reserve", ())),
            *(bus.get("demand", ()) for bus in fields["buses"]),
            *(dict(source)["forecast"] for source in fields.get("renewables", ())),
            *(getattr(unit, key) for unit in units for key in ("on", "available", "price")),
        ]
        if periods.count > max(1, *map(len, series)):
            first["demand"] = list(first.get("demand", [0.0])) * periods.count
    return fields
