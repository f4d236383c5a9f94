"""The two ways to state demand on a grid: in MW by bus, or as a total that the buses share.

A change to the total needs the second way, and a change to one bus needs the first: beside a
total, it would only move load between buses.
"""

import numpy as np

from dedkit.changing.draft import Draft
from dedmodel.errors import InputError


def as_total(problem: Draft, periods: int) -> None:
    if not problem.fields["demand"]:
        problem.put("demand", _stated_by_bus(problem, periods).sum(axis=1).tolist())


def by_bus(problem: Draft, periods: int) -> None:
    if not problem.fields["demand"]:
        return
    total, alone = _per_period(problem, periods), len(problem.fields["buses"]) == 1
    stated = total[:, None] if alone else _stated_by_bus(problem, periods)
    sums = stated.sum(axis=1)
    if (unshared := (sums == 0) & (total != 0)).any():
        raise InputError(f"no bus has demand in period {unshared.argmax() + 1} to share the total")
    factors = np.divide(total, sums, out=np.ones(periods), where=sums != 0)
    for bus, series in zip(problem.fields["buses"], stated.T * factors, strict=True):
        if series.any() or alone:
            bus.put("demand", series.tolist())
    problem.put("demand", problem.default("demand"))


def _stated_by_bus(problem: Draft, periods: int) -> np.ndarray:
    return np.column_stack([_per_period(bus, periods) for bus in problem.fields["buses"]])


def _per_period(owner: Draft, periods: int) -> np.ndarray:
    try:
        return np.broadcast_to(np.array(owner.meaning("demand") or 0.0, float), periods)
    except (TypeError, ValueError):
        raise InputError(f"{owner.place('demand')} needs one number, or {periods}") from None
