"""The pairwise search: rounds of annealing on every core, each ended by splicing.

Each round starts again from the best schedule and is longer than the last, so a good schedule
comes early and a long budget is still put to use. Every scale is taken from the data.
"""

import math
from collections import deque
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dedmodel.run import Run
from dedmodel.system import System
from heuristics.pairwise.annealing import Spell
from heuristics.pairwise.arrays import fleet_of
from heuristics.pairwise.chain import FIRST_FINE, STRICT_FINE, Chain
from heuristics.pairwise.joint import JointLimits
from heuristics.pairwise.lanes import Lanes
from heuristics.pairwise.slopes import Slopes
from heuristics.pairwise.splice import Pool

_FIRST_ROUND, _LONGEST_ROUND = 20, 800  # moves for each unit and period
_LONG_ENOUGH = 500_000  # moves that a round may reach in any case; beyond, more rounds pay better
_LONGEST_SPELL = 40_000  # moves on one thread between looks at the clock
_SPELLS, _FINED_SPELLS = 20, 60  # in a round, at least; fines need more of them to settle
_HEAT = 0.7, 3.0  # the range of a round's first temperature, relative to the warmth
_COOLING = 12  # from a round's first temperature to its last
_QUENCH = 0.9  # the part of a round after which only gains are accepted
_SNAPSHOTS, _POOLED = 1200, 500  # schedules spliced after a round, and what is kept of them
_MOST_SPLICED = 1_300_000  # outputs; a larger case gets fewer of both
_LEAST_APART = 200  # moves between snapshots
_LEAST_GAIN = 1e-7  # of the objective, for a round to count as a gain
_LONGEST_WITH_STORES = 96  # periods; a store's every move is checked against all later ones


class PairwiseSearch:
    """Improves a feasible schedule. `best` is feasible at all times."""

    def __init__(self, system: System, start: np.ndarray, run: Run) -> None:
        self._system, self._slopes = system, Slopes(system)
        self._limits = limits = JointLimits(system, start)
        self._fleet = fleet_of(system, limits)
        self._movable, self._rng = self._fleet.movable, np.random.default_rng(run.seed)
        self._size = len(self._movable) * system.periods
        self._lanes = Lanes(system, limits, self._size, run, self._rng)
        self._fines = np.full((system.periods, limits.count - limits.tolls), FIRST_FINE)
        self._round_length, self._rounds = _FIRST_ROUND * self._size, 0
        room = min(1.0, _MOST_SPLICED / start.size / (_SNAPSHOTS + _POOLED))
        self._snapshots = math.ceil(room * _SNAPSHOTS)
        self._pool = Pool(system, math.ceil(room * _POOLED))
        self._floor = self._bound = -math.inf
        self._price_scale = 1.0
        self.best, self.value, self.moves = start, system.value(start), 0

    def adopt(self, outputs: np.ndarray) -> None:
        """Go on from a schedule, if it is feasible and better than the best so far."""
        value = self._system.value(outputs)
        if value < self.value and self._system.is_feasible(outputs):
            self.best, self.value = outputs, value

    def improve(
        self,
        run: Run,
        floor: float,
        moves: float = math.inf,
        bound: float = -math.inf,
        patience: float = math.inf,
    ) -> None:
        """Search until the moves or the time are spent, the gap to `bound` is closed, or
        `patience` moves have gained nothing.

        `floor` is the optimum of the convexified problem. The distance to it measures how rough
        the costs are, which a tighter bound would understate, and sets the temperature.
        """
        self._floor, self._bound = floor, max(floor, bound)
        last_move, last_gain = self.moves + moves, self.moves
        long = self._system.stores and self._system.periods > _LONGEST_WITH_STORES
        next_round = self._round_by_windows if long else self._round
        while (left := min(last_move, last_gain + patience) - self.moves) > 0:
            if len(self._movable) < 2 or run.expired or run.closes(self.value, self._bound):
                return
            before = self.value
            next_round(run, left if left < 2 * self._round_length else self._round_length)
            if before - self.value > _LEAST_GAIN * abs(before):
                last_gain = self.moves
            longest = max(_LONGEST_ROUND * self._size, _LONG_ENOUGH)
            self._round_length = min(2 * self._round_length, longest)
            self._rounds += 1

    def _round(self, run: Run, moves: float) -> None:
        """The first round only descends, and oversteps no limit, so that it surely gains."""
        chains, first, lanes = self._new_chains(), not self._rounds, self._lanes
        heat = 0.0 if first else self._rng.uniform(*_HEAT)
        spells = _FINED_SPELLS if self._limits.count else _SPELLS
        longest = min(moves / lanes.count / spells, _LONGEST_SPELL)
        shots = math.ceil(min(self._snapshots / spells / len(chains), longest / _LEAST_APART))
        snapshots: deque[np.ndarray] = deque(maxlen=max(self._snapshots, len(chains)))
        first_move, seconds, done = self.moves, run.seconds_left, 0.0
        while done < 1 and not (run.expired or run.closes(self.value, self._bound)):
            length = int(max(300, min(longest, lanes.pace * run.seconds_left / _SPELLS)))
            spell = self._spell(length, heat / _COOLING ** (done / _QUENCH) * (done < _QUENCH))
            for chain in chains:
                chain.set_fines(self._price_scale, done)
            snapshots += lanes.anneal(self._fleet, chains, spell, shots, run)
            self.moves += length * lanes.count
            for chain in chains:
                if (value := chain.value) < self.value:
                    self.best, self.value = chain.outputs, value
                    run.record(best=value)
            done = (self.moves - first_move) / moves
            if run.timed:
                done = max(done, 1 - run.seconds_left / seconds)
        self.adopt(self._pool.splice(self._limits.completed(np.stack([self.best, *snapshots]))))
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
        return [
            Chain(self._system, self._limits, self._fleet, self.best, fines)
            for _ in range(self._lanes.chains)
        ]

    def _spell(self, moves: int, heat: float) -> Spell:
        """The warmth is what a period may still gain; less on a large fleet, which shares it."""
        share, periods = min(1.0, 10 / len(self._fleet.movable)) ** 0.75, self._system.periods
        warmth = share * max(0.0, self.value - self._floor) / periods
        least_gain = 1e-3 * warmth + 1e-12 * abs(self.value)
        return Spell(0, periods, moves, float(heat * warmth), self._price_scale, float(least_gain))
