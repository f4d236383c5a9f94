"""The table of stores."""

import math

from dedfiles.cells.grid import Grid
from dedfiles.tables.choices import Choices
from dedfiles.tables.column import NAN, Values
from dedfiles.tables.doubts import doubt_shares, read_percentages
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.opening import read_table
from dedfiles.tables.table import Table, by_row
from dedmodel.data.storage import Storage

_EFFICIENCIES = ("charge_efficiency", "discharge_efficiency")


def read_stores(grid: Grid, buses: UnitNames | None, choices: Choices) -> list[Storage]:
    table = read_table(grid, "storage", choices)
    if not table.rows:
        return []
    for column in table.all(*_EFFICIENCIES, "round_trip_efficiency"):
        read_percentages(column)
    power, both_ways = table.numbers("power"), table.numbers("round_trip_efficiency")
    each_way = [share and math.sqrt(max(share, 0)) for share in both_ways]
    fields = {field: _given(table, field, each_way) for field in _EFFICIENCIES}
    fields |= {
        field: _given(table, field, power, "power") for field in ("charge_max", "discharge_max")
    }
    spans = zip(table.numbers("hours"), fields["discharge_max"], strict=True)
    size = _given(table, "energy_max", [h and mw and h * mw for h, mw in spans], "hours")
    for field in ("energy_min", "energy_initial", "energy_final"):
        is_doubtful = field in table and doubt_shares(table[field], size, choices)
        fields[field] = [NAN] * len(size) if is_doubtful else table.numbers(field, {"share": size})
    if None in fields["energy_initial"]:
        table.grid.notice("a store with no energy_initial starts at its energy_min")
        pairs = zip(fields["energy_initial"], fields["energy_min"], strict=True)
        fields["energy_initial"] = [(least or 0.0) if own is None else own for own, least in pairs]
    rows = by_row(
        name=table.texts("name"),
        bus=table.buses(buses),
        energy_max=size,
        discharge_cost=table.numbers("discharge_cost"),
        **fields,
    )
    in_service = table.in_service(rows)
    table.finish()
    return table.records(Storage, in_service, "store")


def _given(table: Table, field: str, otherwise: Values, stand_in: str = "") -> Values:
    """The field's own column, or else what its stand-in gives. One of the two is required."""
    if stand_in and stand_in not in table:
        table.require(field)
        return table.numbers(field, required=True)
    pairs = zip(table.numbers(field), otherwise, strict=True)
    return [other if value is None else value for value, other in pairs]
