"""Ipopt refinement of the ledger's schedule, a window at a time if the horizon is long."""

import numpy as np

from dedmodel import clock
from dedmodel.data.system import System
from dedmodel.run import Outcome, Prices, Run
from hybrid.default.ledger import Ledger

_WINDOW = 12_000  # unit-periods
_ON_A_KNOT = 1e-5  # MW


def polish(ledger: Ledger, run: Run) -> None:
    system, outputs = ledger.system, ledger.outputs
    if outputs is None or ledger.prices is not None:
        return
    length = max(1, _WINDOW // len(system.units))
    if ledger.settled and (prices := _vertex_prices(system, outputs)):
        ledger.prices = prices
    elif system.periods > length and system.objective.emission_cap is None:
        ledger.take(_refine_by_window(system, outputs.copy(), length, run))
    else:
        ledger.take(_refine(system, outputs, run))


def leaving_time_to_polish(system: System, run: Run) -> Run:
    return run.within(max(run.seconds_left - _polish_seconds(system), 0.85 * run.seconds_left))


def _polish_seconds(system: System) -> float:
    """A cautious guess."""
    periods, units = system.shape
    return 0.05 + periods * units * (2.5e-4 + (1.5e-5 * units if system.losses else 0.0))


def _refine(system: System, outputs: np.ndarray, run: Run) -> Outcome:
    # Building the model cannot be interrupted, so do not start on one that cannot finish.
    if run.seconds_left <= _polish_seconds(system) / 3:
        return Outcome()
    with clock.paused():
        from hybrid.refine import refine
    return refine(system, outputs, run)


def _vertex_prices(system: System, outputs: np.ndarray) -> Prices | None:
    """If one unit alone is off its knots in a lone period, its marginal cost is the price.

    There is then nothing to refine, and a small case is spared the loading of Pyomo and Ipopt.
    """
    joined = system.losses or system.reserve or system.rows.names
    if system.periods > 1 or joined or system.objective.emission_cap is not None:
        return None
    knots = [
        np.concatenate([[low, high], *(piece.knots() for piece in curve)])
        for curve, low, high in zip(system.curves, system.low[0], system.high[0], strict=True)
    ]
    loose = np.array(
        [np.abs(k - x).min() > _ON_A_KNOT for k, x in zip(knots, outputs[0], strict=True)]
    )
    if loose.sum() != 1:
        return None
    step = loose * _ON_A_KNOT
    rise = (system.values(outputs + step) - system.values(outputs - step)).sum(axis=1)
    return Prices(rise / (2 * _ON_A_KNOT), np.zeros(1), local=True)


def _refine_by_window(system: System, outputs: np.ndarray, length: int, run: Run) -> Outcome:
    parts = []
    for start in range(0, system.periods, length):
        stop = min(start + length, system.periods)
        before = outputs[start - 1] if start else None
        window = system.window(start, stop, before, outputs[stop] if stop < len(outputs) else None)
        parts.append(_refine(window, outputs[start:stop], run))
        if parts[-1].outputs is not None:
            outputs[start:stop] = parts[-1].outputs
    known = [part.prices for part in parts if part.prices]
    if len(known) < len(parts):
        return Outcome(outputs, notes=parts[0].notes)
    energy = np.concatenate([prices.energy for prices in known])
    reserve = np.concatenate([prices.reserve for prices in known])
    return Outcome(outputs, prices=Prices(energy, reserve, local=True))
