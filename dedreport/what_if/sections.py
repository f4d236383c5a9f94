"""The tables of a what-if, each with the words that explain it."""

from collections.abc import Iterator

import pandas as pd

from dedreport.data.what_if import ScenariosData, WhatIfData
from dedreport.pages.layout import Section
from dedreport.tables import Table
from dedreport.what_if.words import UNSURE, signed, span
from dedreport.wording import LOCAL_PRICES, counted, decimals_for, number, objective_name, percent

_HULL_PRICES = "These are hull prices: the costs are not convex, so ripples and zones are bridged."


def energy_section(study: WhatIfData, most: int) -> Section:
    words = "Energy over the horizon, in MWh."
    if study.base.problem.storage or study.changed.problem.storage:
        words += " For a store, it is what the store gives less what it takes."
    return Section("Energy", [words], tables=[_beside(study.energy, most)])


def price_sections(study: WhatIfData, most: int) -> Iterator[Section]:
    convex = not any(s.prices_are_local or s.hull_multipliers for s in (study.base, study.changed))
    local = [] if convex else [_HULL_PRICES if study.has_hull_prices else LOCAL_PRICES]
    if len(study.prices.dropna(how="all")):
        words = "The price of one more MWh of demand, in each period."
        yield Section("Prices", [words, *local], tables=[_beside(study.prices, most)])
    if len(study.bus_prices.dropna(how="all")):
        words = "The price of one more MWh at each bus, as a mean over the periods."
        yield Section("Bus prices", [words], tables=[_beside(study.bus_prices, most)])


def scenario_section(scenarios: ScenariosData) -> Section:
    table, base = scenarios.table, scenarios.base
    columns = {
        "scenario": list(table.index),
        "status": list(table["status"]),
        "cost": [number(cost) for cost in table["cost"]],
        "difference": [signed(value, base.cost) for value in table["difference"]],
        "proven range": [span(scenarios[n]) if n in scenarios.solved else "-" for n in table.index],
        "sure": ["yes" if sure else "no" for sure in table["conclusive"]],
        "gap": [percent(gap) for gap in table["gap"]],
        "emission difference": [signed(v, base.emission) for v in table["emission_difference"]],
        "changes": list(table["changes"]),
    }
    if base.emission is None:
        del columns["emission difference"]
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    words = (
        f"The proven range holds the true difference in {objective_name(base.objective)} from the "
        f"base case. Where 'sure' is no, there is no difference, or it is {UNSURE}."
    )
    return Section(
        "Scenarios", [words], tables=[Table(list(columns), rows, [0, 1, len(columns) - 1])]
    )


def _beside(figures: pd.DataFrame, most: int) -> Table:
    """A table that is too long keeps the rows that differ most."""
    sizes = figures["difference"].abs().fillna(0)
    kept = figures[sizes.rank(method="first", ascending=False) <= most]
    decimals = decimals_for(round(figures.abs().fillna(0).to_numpy().max(initial=0), 6), 3)
    rows = [
        [str(label)]
        + [
            "-" if pd.isna(value) else f"{value:{sign}z,.{decimals}f}"
            for value, sign in zip(values, "--+", strict=True)
        ]
        for label, *values in kept.itertuples()
    ]
    hidden = len(figures) - len(kept)
    omitted = f"{counted(hidden, 'row')} with smaller differences" * bool(hidden)
    return Table([str(figures.index.name), *figures.columns], rows, [0], omitted)
