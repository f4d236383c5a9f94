"""Repair across periods: sweeps to and fro, each period within reach of the one before."""

from typing import NamedTuple

import numpy as np

from dedmodel.compiled import by_reference, inlined, kernel
from heuristics.repair.nearest import settle_nearest
from heuristics.repair.period import set_box
from heuristics.repair.simplex import Tableau
from heuristics.repair.stores import Energy, book_energy, narrow_boxes
from heuristics.repair.tables import Limits, Workspace
from heuristics.repair.turns import settle_by_turns


@by_reference
class Links(NamedTuple):
    """What a system with lines, ties, stores or shedding needs besides.

    Any other passes None for it, and numba then compiles none of the code that reads it.
    """

    tableau: Tableau
    reluctance: np.ndarray
    energy: Energy


@kernel
def repair_all(
    limits: Limits,
    work: Workspace,
    links: Links | None,
    population: np.ndarray,
    seeds: np.ndarray,
    sweeps: int,
    violations: np.ndarray,
) -> None:
    """Repair each member in place, and write down the MW by which it still fails.

    A period that cannot be met from its neighbour is met regardless, and the next sweep, which
    runs the other way, pulls the neighbour after it. The last sweep keeps every ramp and store.
    """
    for member in range(len(population)):
        work.tally[0].random = seeds[member]
        for sweep in range(sweeps):
            forward, last = sweep % 2 == 0, sweep == sweeps - 1
            violations[member] = _sweep(limits, work, links, population[member], forward, last)
            if violations[member] == 0:
                break


@inlined
def _sweep(
    limits: Limits,
    work: Workspace,
    links: Links | None,
    outputs: np.ndarray,
    forward: bool,
    last: bool,
) -> float:
    periods, violation = len(outputs), 0.0
    for step in range(periods):
        t = step if forward else periods - 1 - step
        neighbour = t if step == 0 else t - 1 if forward else t + 1
        for regardless in range(1 if last else 2):
            set_box(limits, work, outputs, t, t if regardless else neighbour)
            if links is None:
                unmet = settle_by_turns(limits, work, outputs[t], t)
            else:
                if not regardless:
                    narrow_boxes(links.energy, work.box, t, neighbour > t)
                unmet = settle_nearest(limits, work, links.tableau, links.reluctance, outputs[t], t)
            violation += unmet
            if unmet == 0:
                break
        if links is not None:
            book_energy(links.energy, outputs[t], t, forward)
    return violation
