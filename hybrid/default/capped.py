"""The pairwise search under an emission cap: price the emission, and steer the price."""

import math
from dataclasses import replace

import numpy as np

from dedmodel.run import Run
from dedmodel.system import System
from heuristics.pairwise.search import PairwiseSearch
from heuristics.pairwise.splice import splice
from hybrid.default.ledger import Ledger
from hybrid.refine import refine

_MOST_ROUNDS, _MOVES_PER_ROUND = 6, 500  # the latter for each unit and period
_BISECTIONS = 8
_SEARCH_SHARE = 0.7  # of a round's time; splicing and refining have the rest


def search_capped(ledger: Ledger, floor: float, price: float, run: Run, moves: float) -> None:
    """Search at prices around `price`, the Lagrangian's, then splice and refine to meet the cap."""
    system, cap = ledger.system, ledger.system.objective.emission_cap
    if cap is None or ledger.outputs is None:
        return
    found, factor, was_over = [ledger.outputs], 1.5, None
    rounds = int(np.clip(moves / math.prod(system.shape) / _MOVES_PER_ROUND, 1, _MOST_ROUNDS))
    for number in range(rounds):
        if ledger.settled or run.expired:
            return
        part = replace(run.share(1 / (rounds - number)), seed=run.seed + number, silent=True)
        priced = _priced(system, price)
        search = PairwiseSearch(priced, splice(priced, found), part)
        # At any price but the Lagrangian's, this floor is only an estimate.
        priced_floor = min(floor + price * cap, search.value - 1e-4 * abs(search.value))
        search.improve(part.share(_SEARCH_SHARE), priced_floor, moves / rounds)
        found.append(search.best)
        for outputs in _straddle(system, found, price):
            ledger.take(refine(system, outputs, part, crossing=rounds > 1))
        found.append(ledger.outputs)
        over = system.emission(search.best) > cap
        factor = math.sqrt(factor) if was_over is (not over) else factor
        least = 1e-3 * abs(ledger.value) / max(abs(cap), 1e-9)
        price, was_over = max(price * factor, least) if over else price / factor, over


def _priced(system: System, price: float) -> System:
    weight = system.objective.emission_weight + price
    return system.minimising(system.objective._replace(emission_weight=weight, emission_cap=None))


def _straddle(system: System, schedules: list[np.ndarray], price: float) -> list[np.ndarray]:
    """The splices that come nearest to the cap from above and from below."""
    nearest: dict[bool, np.ndarray] = {}
    low, high = 0.0, 3 * price
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        outputs = splice(_priced(system, middle), schedules)
        over = system.emission(outputs) > (system.objective.emission_cap or 0.0)
        nearest[over] = outputs
        low, high = (middle, high) if over else (low, middle)
    return list(nearest.values())
