"""The table of renewables, and that of their forecasts."""

from collections.abc import Mapping

from dedfiles.cells.grid import Grid, is_number
from dedfiles.faults import report
from dedfiles.tables.asides import drop_totals
from dedfiles.tables.choices import Choices
from dedfiles.tables.doubts import doubt_shares
from dedfiles.tables.labels.fields import word_list, words_of
from dedfiles.tables.labels.headings import TOTALS
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.opening import read_table
from dedfiles.tables.periods.matching import Periods
from dedfiles.tables.periods.series import by_owner, read_series, settle_first_column
from dedfiles.tables.spare import bears
from dedfiles.tables.table import Table, by_row
from dedmodel.data.renewable import Renewable

_SMALL_SOURCE = 10  # a source may be this many times smaller than the peak demand


def read_renewables(
    grids: Mapping[str, Grid],
    periods: Periods,
    choices: Choices,
    buses: UnitNames | None,
    peak: float,
) -> list[Renewable]:
    """From a row for each source and period, or a column for each source.

    A table "forecast" may hold the series of sources that "renewables" only describes. The `peak`
    of the demand shows whether a forecast below 1 may be meant as MW.
    """
    kind = "renewables" if "renewables" in grids else "forecast"
    table = read_table(grids[kind], kind, choices)
    table.period_hours = periods.hours
    if not table.rows:
        others = {key: grid for key, grid in grids.items() if key != kind}
        return (
            read_renewables(others, periods, choices, buses, peak) if "forecast" in others else []
        )
    is_described = bool(table.all("name", "share", "curtailment_cost", "bus"))
    is_wide = all(c.chosen for c in table.all("forecast"))
    if is_wide and not is_described:
        return _by_column(table, periods, peak)
    apart = grids.get("forecast") if kind != "forecast" else None
    if not choices.trusted:
        drop_totals(table, "forecast")
    places = table.buses(buses)
    if not (apart or table.require("forecast")):
        return []
    table.finish()
    owners = table.owners("name") if "name" in table else [("",)] * len(table.rows)
    names = UnitNames(dict.fromkeys(name for each in owners for name in each), kind="source")
    series = read_series(apart, "forecast", names, periods, choices) if apart else {}
    forecast = table.numbers("forecast", required=not series)
    terms = by_row(
        share=table.numbers("share"), curtailment_cost=table.numbers("curtailment_cost"), bus=places
    )
    sources = []
    for name, rows in by_owner(table, owners, periods):
        own = [forecast[row] for row in rows]
        if (name in series) == any(value is not None for value in own):
            report(table.grid.error(f"source {name!r} needs one forecast", table.rows[rows[0]]))
            continue
        fields = table.shared(rows, terms) | {"name": name, "forecast": series.get(name, own)}
        sources.append((rows[0], fields))
    return table.records(Renewable, sources, "source")


def _by_column(table: Table, periods: Periods, peak: float) -> list[Renewable]:
    settle_first_column(table, UnitNames(()))
    for column in table.spare():
        heading, words = column.heading, words_of(column.heading.name)
        if not (heading.text and column.holds("number")) or bears(heading, is_name=True) is False:
            continue
        if is_number(heading.text) or heading.key in TOTALS or words & word_list("no_source"):
            column.refuse(f"{heading.text!r} does not name a source", "forecast")
        else:
            table.assign(column, "forecast")
            column.named = True
            doubt_shares(column, [peak / _SMALL_SOURCE] * len(table.rows), table.choices)
    table.finish()
    table = table.with_rows(periods.rows_of(table))
    sources = [
        {"name": c.heading.name, "forecast": c.numbers(None, periods.hours, required=True)}
        for c in table.all("forecast")
    ]
    return table.records(Renewable, ((0, fields) for fields in sources), "source")
