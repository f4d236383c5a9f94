"""The pairwise search: rounds of annealing on every core, each ended by splicing.

Each round starts again from the best schedule and is longer than the last, so a good schedule
comes early and a long budget is still put to use. Every scale is taken from the data.
"""

import math
from collections import deque
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dedmodel.run import Run
from dedmodel.system import System
from dedmodel.threads import in_parallel
from heuristics.pairwise.annealing import Spell, anneal
from heuristics.pairwise.arrays import State, Work, fleet_of, new_work
from heuristics.pairwise.chain import FIRST_FINE, STRICT_FINE, Chain
from heuristics.pairwise.joint import JointLimits
from heuristics.pairwise.slopes import Slopes
from heuristics.pairwise.splice import splice

_FIRST_ROUND, _LONGEST_ROUND = 20, 10_000  # moves for each unit and period
_LONGEST_SPELL = 40_000  # moves on one thread between looks at the clock
_SPELLS, _FINED_SPELLS = 20, 60  # in a round, at least; fines need more of them to settle
_HEAT = 0.7, 3.0  # the range of a round's first temperature, relative to the warmth
_COOLING = 12  # from a round's first temperature to its last
_QUENCH = 0.9  # the part of a round after which only gains are accepted
_SHORTEST_ARC = 12  # periods
_SMALL = 400  # unit-periods up to which separate chains beat sharing one
_LONGEST_WITH_STORES = 96  # periods; a store's every move is checked against all later ones


class _Lane(NamedTuple):
    """One thread's share of a spell."""

    state: State
    work: Work
    spells: list[Spell]


class PairwiseSearch:
    """Improves a feasible schedule. `best` is feasible at all times."""

    def __init__(self, system: System, start: np.ndarray, run: Run) -> None:
        self._system, self._slopes = system, Slopes(system)
        self._limits = limits = JointLimits(system, start)
        self._fleet = fleet_of(system, limits)
        self._movable, self._rng = self._fleet.movable, np.random.default_rng(run.seed)
        # Without a time limit the schedule must not depend on the machine's cores.
        lanes = run.threads if run.timed else 2
        self._works = [new_work(system.shape[1], limits.count, self._rng) for _ in range(lanes)]
        self._size = len(self._movable) * system.periods
        shared = self._size > _SMALL and not system.stores  # stored energy joins all periods
        self._arcs = max(1, min(lanes, system.periods // _SHORTEST_ARC) * shared)
        self._fines = np.full((system.periods, limits.count - limits.tolls), FIRST_FINE)
        self._round_length, self._rounds = _FIRST_ROUND * self._size, 0
        self._elite: deque[np.ndarray] = deque(maxlen=min(16, 100_000 // (self._size + 1)))
        self._floor = self._bound = -math.inf
        self._price_scale = 1.0
        self._pace = 1e4  # moves per second on one lane, which matters under a time limit only
        self.best, self.value, self.moves = start, system.value(start), 0

    def adopt(self, outputs: np.ndarray) -> None:
        """Go on from a schedule, if it is feasible and better than the best so far."""
        if (value := self._system.value(outputs)) < self.value and self._system.is_feasible(
            outputs
        ):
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
        long = self._system.stores and self._system.periods > _LONGEST_WITH_STORES
        next_round = self._round_by_windows if long else self._round
        while len(self._movable) > 1 and self.moves < last_move:
            if run.expired or run.closes(self.value, self._bound):
                return
            left = last_move - self.moves
            next_round(run, left if left < 2 * self._round_length else self._round_length)
            self._round_length = min(2 * self._round_length, _LONGEST_ROUND * self._size)
            self._rounds += 1

    def _round(self, run: Run, moves: float) -> None:
        """The first round only descends, and oversteps no limit, so that it surely gains."""
        chains, first = self._new_chains(), not self._rounds
        heat = 0.0 if first else self._rng.uniform(*_HEAT)
        spells = _FINED_SPELLS if self._limits.count else _SPELLS
        longest = min(moves / len(self._works) / spells, _LONGEST_SPELL)
        first_move, seconds, done = self.moves, run.seconds_left, 0.0
        pending, snapshots = [0.55, 0.7, 0.8][: self._elite.maxlen], []
        while done < 1 and not (run.expired or run.closes(self.value, self._bound)):
            temperature = heat * self._warmth() / _COOLING ** (done / _QUENCH)
            spell_moves = int(max(300, min(longest, self._pace * run.seconds_left / _SPELLS)))
            for chain in chains:
                chain.set_fines(self._price_scale, done)
            self._spell(run, chains, spell_moves, temperature * (done < _QUENCH))
            done = (self.moves - first_move) / moves
            if run.timed:
                done = max(done, 1 - run.seconds_left / seconds)
            if pending and done >= pending[0]:
                del pending[0]
                snapshots += [chain.outputs for chain in chains]
        ends = [chain.outputs for chain in chains]
        self.adopt(splice(self._system, [self.best, *ends, *snapshots, *self._elite]))
        self._elite.extend(ends)
        if not first:
            self._fines = chains[0].fines
        run.record(best=self.value)

    def _round_by_windows(self, run: Run, moves: float) -> None:
        """A round on each stretch of the horizon in turn, with the cuts placed at random."""
        system, outputs, gap = self._system, self.best.copy(), self.value - self._floor
        first_cut = self._rng.integers(1, _LONGEST_WITH_STORES)
        cuts = [0, *range(first_cut, system.periods, _LONGEST_WITH_STORES), system.periods]
        for start, stop in pairwise(cuts):
            share = run.share((stop - start) / (system.periods - start))
            share = replace(share, seed=int(self._rng.integers(2**31)), silent=True)
            part = PairwiseSearch(system.around(outputs, start, stop), outputs[start:stop], share)
            weight = (stop - start) / system.periods
            part._floor, part._rounds = part.value - weight * gap, self._rounds
            if len(part._movable) > 1:
                part._round(share, weight * moves)
            outputs[start:stop] = part.best
            if run.expired:
                break
        self.moves += math.ceil(moves)
        self.adopt(outputs)
        run.record(best=self.value)

    def _new_chains(self) -> list[Chain]:
        idle = self._slopes.out_of_merit(self.best)
        self._price_scale = 0.7 * self._slopes.spread(idle)
        in_merit = self._movable[~idle[self._movable]]
        if self._rounds and len(in_merit) > 1:
            self._fleet = self._fleet._replace(movable=in_merit)
        fines = self._fines if self._rounds else np.full_like(self._fines, STRICT_FINE)
        count = len(self._works) // self._arcs
        return [
            Chain(self._system, self._limits, self._fleet, self.best, fines) for _ in range(count)
        ]

    def _warmth(self) -> float:
        """What a period may still gain; less on a large fleet, where many units share the heat."""
        share = min(1.0, 10 / len(self._fleet.movable)) ** 0.75
        return share * max(0.0, self.value - self._floor) / self._system.periods

    def _spell(self, run: Run, chains: list[Chain], moves: int, temperature: float) -> None:
        least_gain = 1e-3 * self._warmth() + 1e-12 * abs(self.value)
        arcs = [(chain.state, arc) for chain in chains for arc in self._split_horizon()]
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
        for chain in chains:
            if (value := chain.value) < self.value:
                self.best, self.value = chain.outputs, value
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
