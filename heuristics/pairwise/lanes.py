"""Sharing a spell among the cores: each has a chain of its own, or an arc of a shared one."""

import math
from typing import NamedTuple

import numpy as np

from dedmodel.run import Run
from dedmodel.system import System
from dedmodel.threads import in_parallel
from heuristics.pairwise.annealing import Spell, anneal
from heuristics.pairwise.arrays import Fleet, State, Work, new_work
from heuristics.pairwise.chain import Chain
from heuristics.pairwise.joint import JointLimits

_SHORTEST_ARC = 12  # periods
# Unit-periods up to which separate chains beat sharing one, without joint limits and with them.
_SMALL = 400, 1000


class _Lane(NamedTuple):
    """One thread's share of a spell."""

    fleet: Fleet
    state: State
    work: Work
    spells: list[Spell]
    snapshots: np.ndarray

    def work_through(self) -> None:
        for spell in self.spells:
            anneal(self.fleet, self.state, self.work, spell, self.snapshots)


class Lanes:
    def __init__(
        self, system: System, limits: JointLimits, size: int, run: Run, rng: np.random.Generator
    ) -> None:
        # Without a time limit the schedule must not depend on the machine's cores.
        cores = run.threads if run.timed else 2
        # Stored energy joins all periods.
        shared = size > _SMALL[limits.count > 0] and not system.stores
        self._arcs = max(1, min(cores, system.periods // _SHORTEST_ARC) * shared)
        self.chains = cores // self._arcs
        self.count = self.chains * self._arcs
        self._works = [new_work(system.shape[1], limits.count, rng) for _ in range(self.count)]
        self._periods, self._rng = system.periods, rng
        self.pace = 1e4  # moves per second on one lane, which matters under a time limit only

    def anneal(
        self, fleet: Fleet, chains: list[Chain], spell: Spell, shots: int, run: Run
    ) -> list[np.ndarray]:
        """Every lane makes the spell's moves. Returns `shots` snapshots of each chain."""
        films = [np.tile(chain.state.outputs, (shots, 1, 1)) for chain in chains]
        works = iter(self._works)
        lanes = [
            _Lane(fleet, chain.state, next(works), _along(arc, spell), film)
            for chain, film in zip(chains, films, strict=True)
            for arc in self._split_horizon()
        ]
        started = run.monitor.seconds
        in_parallel(_Lane.work_through, lanes, run.threads)
        self.pace = spell.moves / max(run.monitor.seconds - started, 1e-4)
        return [snapshot for film in films for snapshot in film]

    def _split_horizon(self) -> list[list[range]]:
        """Equal arcs of the horizon, turned at random, with one held period between neighbours."""
        periods = self._periods
        if self._arcs == 1:
            return [[range(periods)]]
        turn, arcs = int(self._rng.integers(periods)), []
        for arc in range(self._arcs):
            start = (turn + arc * periods // self._arcs) % periods
            stop = start + periods // self._arcs - 1
            arcs.append(
                list(filter(None, [range(start, min(stop, periods)), range(stop - periods)]))
            )
        return arcs


def _along(arc: list[range], spell: Spell) -> list[Spell]:
    per_period = spell.moves / sum(map(len, arc))
    return [
        spell._replace(start=part.start, stop=part.stop, moves=math.ceil(per_period * len(part)))
        for part in arc
    ]
