"""A first feasible schedule: by repair if there is room, and by a solver if there is little."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dedmodel.data.curves import nearest_on
from dedmodel.data.objective import FEASIBILITY
from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.run import Outcome, Run
from dedmodel.solvers.ipopt import has_ipopt
from dedmodel.system import System
from dedmodel.tolerances import EDGE
from heuristics.repair import Repair
from hybrid.default.ledger import Ledger
from hybrid.default.milp import close_gap
from hybrid.projection import project

_RANDOM_TRIES = 30
_THROWS = np.geomspace(1e-4, 0.3, 500)  # of the range of each output
_MOST_TO_SPREAD = 3_000  # outputs
_PASSES_WITH_LOSSES = 10  # each leaves about a tenth of the imbalance
_MOST_NODES, _MOST_ROUNDS = 100_000, 40  # for the MILP, when there is no time limit


def find_start(ledger: Ledger, guess: np.ndarray, run: Run) -> None:
    """Hand in a feasible schedule, or the proof that there is none, or nothing if time runs out."""
    system = ledger.system
    if guess.size <= _MOST_TO_SPREAD:  # which mostly spares a first run the compiling of the repair
        ledger.offer(_spread(system, guess))
        if ledger.outputs is not None:
            return
    for outputs in _attempts(system, guess, run):
        ledger.offer(outputs)
        if ledger.outputs is not None or run.expired:
            return
    costless = Ledger(system.minimising(FEASIBILITY), replace(run, silent=True))
    limits = () if run.timed else (_MOST_NODES, _MOST_ROUNDS)
    close_gap(costless, Envelope(costless.system), run, *limits)
    ledger.take(Outcome(costless.outputs, np.inf if costless.bound == np.inf else -np.inf))


def _attempts(system: System, guess: np.ndarray, run: Run) -> Iterator[np.ndarray | None]:
    """Schedules that may be feasible: those near the guess first, since it is a cheap one."""
    repair, rng = Repair(system), np.random.default_rng(run.seed)
    yield repair(guess[None])[0][0]
    if guess.size <= _MOST_TO_SPREAD and any(unit.zones for unit in system.units):
        yield _spread(system, guess, rng)
    if has_ipopt():
        yield project(system, guess, run.share(0.5))
    for _ in range(min(_RANDOM_TRIES, 100_000 // guess.size)):
        yield repair(rng.uniform(system.low, system.high)[None])[0][0]


def _spread(
    system: System, guess: np.ndarray, rng: np.random.Generator | None = None
) -> np.ndarray:
    """Keep the limits and ramps, and share each period's shortfall by the room that they leave.

    Given random numbers, keep out of the zones too.
    """
    outputs, supply, steps = guess.copy(), system.supply, system.steps
    for _ in range(_PASSES_WITH_LOSSES if system.losses else 1):
        for period, needed in enumerate(outputs @ supply - system.surplus(outputs)):
            low, high = system.low[period], system.high[period]
            if period:
                low = np.maximum(low, outputs[period - 1] - steps.down[period])
                high = np.minimum(high, outputs[period - 1] + steps.up[period])
            within = outputs[period].clip(low, high)
            short = needed - within @ supply
            room = supply * (high - within if short > 0 else within - low)
            room[system.kinds.units.stop :] = 0.0
            outputs[period] = within + short * room / max(room.sum(), abs(short), EDGE)
            if rng:
                outputs[period] = _out_of_zones(system, outputs[period], low, high, rng)
    return outputs


def _out_of_zones(
    system: System, row: np.ndarray, low: np.ndarray, high: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The first of ever wider throws in which one unit can make up for the others leaving zones."""
    units = len(system.units)

    def allowed(rows: np.ndarray) -> np.ndarray:
        rows = rows.clip(low, high)
        for unit in np.flatnonzero(high[:units] > low[:units]):
            rows[:, unit] = nearest_on(system.curves[unit], rows[:, unit])
        return rows

    throws = allowed(
        row + _THROWS[:, None] * (high - low) * rng.normal(size=(len(_THROWS), len(row)))
    )
    throws[:, units:] = row[units:]
    makers = rng.integers(units, size=len(throws))
    throws[np.arange(len(throws)), makers] += (row - throws).sum(axis=1)
    fits = (allowed(throws) == throws) & (low <= throws) & (throws <= high)
    return next(iter(throws[fits.all(axis=1)]), row)
