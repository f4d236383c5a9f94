"""Ipopt refinement of the ledger's schedule, a window at a time if the horizon is long."""

import numpy as np

from dedmodel.data.system import System
from dedmodel.run import Outcome, Prices, Run
from hybrid.default.ledger import Ledger
from hybrid.refine import refine

_WINDOW = 12_000  # unit-periods


def leaving_time_to_polish(system: System, run: Run) -> Run:
    return run.within(max(run.seconds_left - _polish_seconds(system), 0.8 * run.seconds_left))


def _polish_seconds(system: System) -> float:
    """A cautious guess at the time that `polish` takes."""
    periods, units = system.shape
    return 0.1 + periods * units * (2.5e-4 + (1.5e-5 * units if system.losses else 0.0))


def polish(ledger: Ledger, run: Run) -> None:
    system, outputs = ledger.system, ledger.outputs
    if outputs is None or ledger.prices is not None:
        return
    length = max(1, _WINDOW // len(system.units))
    if system.periods > length and system.objective.emission_cap is None:
        ledger.take(_refine_by_window(system, outputs.copy(), length, run))
    elif _has_time(system, run):
        ledger.take(refine(system, outputs, run))


def _has_time(system: System, run: Run) -> bool:
    """Building the model cannot be interrupted, so do not start on one that cannot finish."""
    return run.seconds_left > _polish_seconds(system) / 5


def _refine_by_window(system: System, outputs: np.ndarray, length: int, run: Run) -> Outcome:
    parts = []
    for start in range(0, system.periods, length):
        stop = min(start + length, system.periods)
        before = outputs[start - 1] if start else None
        window = system.window(start, stop, before, outputs[stop] if stop < len(outputs) else None)
        parts.append(
            refine(window, outputs[start:stop], run) if _has_time(window, run) else Outcome()
        )
        if parts[-1].outputs is not None:
            outputs[start:stop] = parts[-1].outputs
    known = [part.prices for part in parts if part.prices]
    if len(known) < len(parts):
        return Outcome(outputs, notes=parts[0].notes)
    energy, reserve = (np.concatenate([prices[kind] for prices in known]) for kind in (0, 1))
    return Outcome(outputs, prices=Prices(energy, reserve, local=True))
