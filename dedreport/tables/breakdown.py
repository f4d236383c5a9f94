"""`by_unit` and `by_period` for reading: with plain headings, and no column that is all zero."""

import numpy as np
import pandas as pd

from dedreport.tables import Table, figures_table
from dedreport.wording import number

_ALWAYS = ("mwh", "cost")
_HEADINGS = {
    "capacity_factor": "capacity factor, %",
    "valve_cost": "valve ripple cost",
    "price_cost": "cost from moving prices",
}


def breakdown_table(frame: pd.DataFrame, most: int) -> Table:
    if "kind" in frame:  # on a large grid, most buses shed nothing
        frame = frame[(frame["kind"] != "shed") | (frame["mwh"].round(6) > 0)].drop(columns="kind")
    frame = frame.assign(capacity_factor=100 * frame["capacity_factor"])
    if np.allclose(frame["fuel_cost"], frame["cost"]):
        frame = frame.drop(columns="fuel_cost")
    columns = [
        (_heading(key), frame[key].to_numpy())
        for key in frame.columns
        if key in _ALWAYS or frame[key].round(6).any()
    ]
    return figures_table(str(frame.index.name), list(frame.index), columns, most, marks=",")


def cost_split(frame: pd.DataFrame) -> str:
    """The totals of the cost's parts, in a sentence; nothing if there is only one part."""
    totals = frame.filter(like="_cost").sum()
    parts = [
        f"{_heading(key)} {number(total, 3)}" for key, total in totals.items() if round(total, 3)
    ]
    return f"In all: {'; '.join(parts)}." * (len(parts) > 1)


def _heading(key: str) -> str:
    return _HEADINGS.get(key, key.replace("_", " ").replace("mwh", "MWh"))
