"""The pairwise search: rounds of annealing on every core, each ended by splicing.

Each round starts again from the best schedule and is longer than the last, so a good schedule
comes early and a long budget is still put to use. Every scale is taken from the data.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from dedmodel.run import Run
from dedmodel.system import System
from dedmodel.threads import in_parallel
from heuristics.pairwise.annealing import Spell, anneal
from heuristics.pairwise.arrays import State, Work, fleet_of, new_work, state_of
from heuristics.pairwise.splice import splice

_FIRST_ROUND, _LONGEST_ROUND = 20, 10_000  # moves for each unit and period
_LONGEST_SPELL = 40_000  # moves on one thread between looks at the clock
_SPELLS = 20  # in a round, at least
_HEAT = 0.7, 3.0  # the range of a round's first temperature, relative to the warmth
_COOLING = 12  # from a round's first temperature to its last
_QUENCH = 0.9  # the part of a round after which only gains are accepted
_SHORTEST_ARC = 12  # periods
_SMALL = 400  # unit-periods up to which separate chains beat sharing one


class _Lane(NamedTuple):
    """One thread's share of a spell."""

    state: State
    work: Work
    spells: list[Spell]


class PairwiseSearch:
    """Improves a feasible schedule. `best` is feasible at all times."""

    def __init__(self, system: System, start: np.ndarray, run: Run) -> None:
        self._system, self._fleet = system, fleet_of(system)
        self._rng = np.random.default_rng(run.seed)
        # Without a time limit the schedule must not depend on the machine's cores.
        lanes = run.threads if run.timed else 2
        self._works = [new_work(len(system.units), self._rng) for _ in range(lanes)]
        self._size = len(self._fleet.movable) * system.periods
        self._arcs = max(1, min(lanes, system.periods // _SHORTEST_ARC) * (self._size > _SMALL))
        self._price_scale = 0.7 * _slope_spread(system)
        self._round_length, self._rounds = _FIRST_ROUND * self._size, 0
        self._elite: deque[np.ndarray] = deque(maxlen=min(16, 100_000 // (self._size + 1)))
        self._floor = self._bound = -math.inf
        self._pace = 1e4  # moves per second on one lane, which matters under a time limit only
        self.best, self.value, self.moves = start, system.value(start), 0

    def adopt(self, outputs: np.ndarray) -> None:
        """Go on from a feasible schedule, if it is better than the best so far."""
        if (value := self._system.value(outputs)) < self.value:
            self.best, self.value = outputs, value

    def improve(
        self, run: Run, floor: float, moves: float = math.inf, bound: float = -math.inf
    ) -> None:
        """Search until the moves or the time are spent, or the gap to `bound` is closed.

        `floor` is the optimum of the convexified problem. The distance to it measures how rough
        the costs are, which a tighter bound would understate, and sets the temperature.
        """
        self._floor, self._bound = floor, max(floor, bound)
        last_move = self.moves + moves
        while len(self._fleet.movable) > 1 and self.moves < last_move:
            if run.expired or run.closes(self.value, self._bound):
                return
            left = last_move - self.moves
            self._round(run, left if left < 2 * self._round_length else self._round_length)
            self._round_length = min(2 * self._round_length, _LONGEST_ROUND * self._size)
            self._rounds += 1

    def _round(self, run: Run, moves: float) -> None:
        chains = len(self._works) // self._arcs
        states = [state_of(self._system, self._fleet, self.best) for _ in range(chains)]
        heat = self._rng.uniform(*_HEAT) if self._rounds else 0.0
        longest = min(moves / len(self._works) / _SPELLS, _LONGEST_SPELL)
        first_move, seconds, done = self.moves, run.seconds_left, 0.0
        pending, snapshots = [0.55, 0.7, 0.8][: self._elite.maxlen], []
        while done < 1 and not (run.expired or run.closes(self.value, self._bound)):
            temperature = heat * self._warmth() / _COOLING ** (done / _QUENCH)
            spell_moves = int(max(300, min(longest, self._pace * run.seconds_left / _SPELLS)))
            self._spell(run, states, spell_moves, temperature * (done < _QUENCH))
            done = (self.moves - first_move) / moves
            if run.timed:
                done = max(done, 1 - run.seconds_left / seconds)
            if pending and done >= pending[0]:
                del pending[0]
                snapshots += [state.outputs.copy() for state in states]
        ends = [state.outputs for state in states]
        self.adopt(splice(self._system, [self.best, *ends, *snapshots, *self._elite]))
        self._elite.extend(ends)
        run.record(best=self.value)

    def _warmth(self) -> float:
        """What a period may still gain; less on a large fleet, where many units share the heat."""
        share = min(1.0, 10 / len(self._fleet.movable)) ** 0.75
        return share * (self.value - self._floor) / self._system.periods

    def _spell(self, run: Run, states: list[State], moves: int, temperature: float) -> None:
        least_gain = 1e-3 * self._warmth() + 1e-12 * abs(self.value)
        arcs = [(state, arc) for state in states for arc in self._split_horizon()]
        lanes = []
        for (state, arc), work in zip(arcs, self._works, strict=False):
            per_period = moves / sum(stop - start for start, stop in arc)
            scales = float(temperature), self._price_scale, float(least_gain)
            spells = [Spell(a, b, math.ceil(per_period * (b - a)), *scales) for a, b in arc]
            lanes.append(_Lane(state, work, spells))
        started = run.monitor.seconds
        in_parallel(self._work_through, lanes, run.threads)
        self._pace = moves / max(run.monitor.seconds - started, 1e-4)
        self.moves += moves * len(lanes)
        for state in states:
            if (value := float(state.costs.sum())) < self.value:
                self.best, self.value = state.outputs.copy(), value
                run.record(best=value)

    def _work_through(self, lane: _Lane) -> None:
        for spell in lane.spells:
            anneal(self._fleet, lane.state, lane.work, spell)

    def _split_horizon(self) -> list[list[tuple[int, int]]]:
        """Equal arcs of the horizon, turned at random, with one held period between neighbours."""
        periods = self._system.periods
        if self._arcs == 1:
            return [[(0, periods)]]
        turn, arcs = int(self._rng.integers(periods)), []
        for arc in range(self._arcs):
            start = (turn + arc * periods // self._arcs) % periods
            stop = start + periods // self._arcs - 1
            wrapped = [(0, stop - periods)] if stop > periods else []
            arcs.append([(start, min(stop, periods)), *wrapped])
        return arcs


def _slope_spread(system: System) -> float:
    """The standard deviation of the marginal cost over the fleet's whole range."""
    outputs = np.linspace(system.low.min(axis=0), system.high.max(axis=0), 64)
    steps = np.diff(outputs, axis=0)
    if not steps.any():
        return 0.0
    slopes = np.diff(system.values(outputs[:, None])[:, 0], axis=0) / np.where(steps > 0, steps, 1.0)
    return float(
        np.sqrt(np.average((slopes - np.average(slopes, weights=steps)) ** 2, weights=steps))
    )
