"""Ipopt refinement of the ledger's schedule, a window at a time if the horizon is long."""

from dataclasses import replace

import numpy as np

from dedmodel.run import Outcome, Prices, Run
from dedmodel.system import System
from hybrid.default.ledger import Ledger
from hybrid.refine import refine

_WINDOW = 3_000  # unit-periods
_LARGE_FLEET = 40
_ON_A_KNOT = 1e-5  # MW


def polish(ledger: Ledger, run: Run) -> None:
    system, outputs = ledger.system, ledger.outputs
    if outputs is None or ledger.prices is not None:
        return
    length = max(1, _WINDOW // system.shape[1])
    if ledger.settled and (prices := _vertex_prices(system, outputs)):
        ledger.prices = prices
    elif system.periods > length and system.objective.emission_cap is None:
        refined = _refine_by_window(system, outputs.copy(), length, run)
        ledger.take(refined)
        ledger.prices = refined.prices
    else:
        ledger.take(_refine(system, outputs, run))


def leaving_time_to_polish(system: System, run: Run) -> Run:
    return run.within(max(run.seconds_left - _polish_seconds(system), 0.85 * run.seconds_left))


def _polish_seconds(system: System) -> float:
    """A cautious guess."""
    periods, columns = system.shape
    dense = 1.5e-5 * columns * bool(system.losses) + 4e-6 * system.rows.sparse.nnz / columns
    return 0.05 + periods * columns * (2.5e-4 + dense)


def _refine(system: System, outputs: np.ndarray, run: Run) -> Outcome:
    # Building the model cannot be interrupted, so do not start on one that cannot finish.
    if run.seconds_left <= _polish_seconds(system) / 3:
        return Outcome()
    return refine(_pinned(system, outputs), outputs, run)


def _pinned(system: System, outputs: np.ndarray) -> System:
    """On a large fleet, hold the outputs that rest on valve points. Ipopt would hardly move them,
    and their concave arches cost it many iterations."""
    if len(system.units) <= _LARGE_FLEET:
        return system
    valved = [all(piece.amp for piece in curve) for curve in system.curves]
    held = _on_knots(system, outputs) & valved
    held[held.all(axis=1)] = False  # something must be free to set the period's price
    low, high = np.where(held, outputs, system.low), np.where(held, outputs, system.high)
    return replace(system, low=low, high=high)


def _on_knots(system: System, outputs: np.ndarray) -> np.ndarray:
    near = np.minimum(outputs - system.low, system.high - outputs) < _ON_A_KNOT
    for unit, curve in enumerate(system.curves):
        knots, column = np.unique(np.concatenate([p.knots() for p in curve])), outputs[:, unit]
        near[:, unit] |= knots.searchsorted(column - _ON_A_KNOT) < knots.searchsorted(
            column + _ON_A_KNOT
        )
    return near


def _vertex_prices(system: System, outputs: np.ndarray) -> Prices | None:
    """If one unit alone is off its knots in a lone period, its marginal cost is the price.

    There is then nothing to refine, and a small case is spared the loading of Ipopt.
    """
    joined = system.losses or system.reserve or system.rows.names or system.stores
    if system.periods > 1 or joined or system.objective.emission_cap is not None:
        return None
    loose = ~_on_knots(system, outputs)
    if loose.sum() != 1 or not loose[0] @ system.supply:
        return None
    step = loose * _ON_A_KNOT
    rise = (system.values(outputs + step) - system.values(outputs - step)).sum(axis=1)
    return Prices(rise / (2 * _ON_A_KNOT), np.zeros(1), local=True)


def _refine_by_window(system: System, outputs: np.ndarray, length: int, run: Run) -> Outcome:
    """A window that Ipopt fails on, or has no time for, keeps its outputs and has NaN prices."""
    energy, reserve = np.full((2, system.periods), np.nan)
    rows = np.full(system.rows.low.shape, np.nan)
    for start in range(0, system.periods, length):
        span = slice(start, start + length)
        part = _refine(system.around(outputs, start, span.stop), outputs[span], run)
        if part.outputs is not None:
            outputs[span] = part.outputs
        if prices := part.prices:
            energy[span], reserve[span], rows[span] = prices.energy, prices.reserve, prices.rows
    return Outcome(outputs, prices=Prices(energy, reserve, True, rows), notes=part.notes)
