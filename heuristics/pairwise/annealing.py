"""Descent by pair moves, and annealing over the local optima that it reaches."""

import math
from typing import NamedTuple

import numpy as np

from dedmodel.compiled import inlined, kernel, subroutine
from heuristics.pairwise.arrays import JOURNALLED, LONGEST_WINDOW, MOVES, QUEUED, Fleet, State, Work
from heuristics.pairwise.changes import undo
from heuristics.pairwise.fines import is_overstepped
from heuristics.pairwise.move import Move, make_move
from heuristics.pairwise.primitives import below, uniform

_MOST_KICK_MOVES = 3
_LONGEST_KICK = 5  # periods
_PARTNERS = 10  # of any kind, for a unit that is off its anchors
_LOOSE_PARTNERS = 20
_STORE_PERIODS = 2  # chosen at random, in which a changed store may make up its energy
_MOST_SCANNED = 500  # units looked at in the hunt for loose partners


class Spell(NamedTuple):
    """A stretch of annealing at one temperature, which alters only `start` up to `stop`."""

    start: int
    stop: int
    moves: int
    temperature: float
    price_scale: float
    least_gain: float


@kernel
def anneal(fleet: Fleet, state: State, work: Work, spell: Spell, snapshots: np.ndarray) -> None:
    """Kick, descend, and keep the result by the Metropolis rule, until the moves are spent.

    The spell's periods are copied to each of the snapshots in turn, and to the last at the end.
    """
    first_move = work.counts[MOVES]
    for taken in range(len(snapshots)):
        while (work.counts[MOVES] - first_move) * len(snapshots) < (taken + 1) * spell.moves:
            work.counts[JOURNALLED] = 0
            change = _kick(fleet, state, work, spell) + _descend(fleet, state, work, spell)
            if change > -spell.temperature * math.log(1 - uniform(work)):
                # A literal 0 would make numba compile `undo` a second time.
                undo(fleet, state, work, np.int64(0))  # type: ignore[arg-type]
        for period in range(spell.start, spell.stop):
            for unit in range(len(fleet.units)):
                snapshots[taken, period, unit] = state.outputs[period, unit]


@inlined
def _kick(fleet: Fleet, state: State, work: Work, spell: Spell) -> float:
    """A few pair moves around one period, each with a random price on one of its units.

    Small prices are cheap to try and most often pay; a heavy tail lets any barrier fall.
    """
    count, change = len(fleet.movable), 0.0
    centre = spell.start + below(work, spell.stop - spell.start)
    for _ in range(1 + below(work, _MOST_KICK_MOVES)):
        first = below(work, count)
        second = (first + 1 + below(work, count - 1)) % count
        length = 1 + below(work, _LONGEST_KICK)
        start = centre - below(work, length)
        price = spell.price_scale * (2 * uniform(work) - 1) / np.sqrt(1 - uniform(work))
        window = max(spell.start, start - 1), min(spell.stop, start + length + 1)
        pair = fleet.movable[first], fleet.movable[second]
        move = Move(*pair, *window, spell.least_gain, price, start, start + length)
        change += make_move(fleet, state, work, move)
    return change


@inlined
def _descend(fleet: Fleet, state: State, work: Work, spell: Spell) -> float:
    """Pair each changed unit with others, around its changed periods, until none gains."""
    change, seen = 0.0, 0
    while True:
        for index in range(seen, work.counts[JOURNALLED]):
            entry = work.journal[index]
            _retry(work, entry.unit, entry.period, entry.period + 1)
        seen = work.counts[JOURNALLED]
        if work.counts[QUEUED] == 0:
            return change
        unit, begin, end = _next_changed(work)
        start, stop = max(spell.start, begin - 1), min(spell.stop, end + 1)
        for _ in range(1 + (_STORE_PERIODS if fleet.units[unit].store >= 0 else 0)):
            change += _pair_up(fleet, state, work, spell, unit, (begin, end), (start, stop))
            if work.counts[JOURNALLED] > seen:
                break
            start = begin = spell.start + below(work, spell.stop - spell.start)
            stop = end = begin + 1


@inlined
def _pair_up(
    fleet: Fleet,
    state: State,
    work: Work,
    spell: Spell,
    unit: int,
    changed: tuple[int, int],
    window: tuple[int, int],
) -> float:
    """Try partners for a unit until one gains.

    Two units that both rest on anchors seldom gain, so one of a pair must be loose, unless a joint
    limit is overstepped.
    """
    count = len(fleet.movable)
    unsettled = _is_loose(state, unit, changed)
    for period in range(*changed):
        unsettled = unsettled or is_overstepped(state.joint, period)
    any_partners = _PARTNERS if unsettled else 0
    offset, tried = below(work, count), 0
    for turn in range(min(count, _MOST_SCANNED)):
        partner = fleet.movable[offset + turn - (count if offset + turn >= count else 0)]
        if partner != unit and (turn < any_partners or _is_loose(state, partner, changed)):
            move = Move(unit, partner, *window, spell.least_gain, 0.0, *window)
            change, tried = make_move(fleet, state, work, move), tried + 1
            if change < 0 or tried == any_partners + _LOOSE_PARTNERS:
                return change
    return 0.0


@subroutine
def _retry(work: Work, unit: int, start: int, stop: int) -> None:
    """Queue a unit, so that the descent looks at it again in these periods."""
    span = work.changed[unit]
    if span[0] >= span[1]:
        work.queue[work.counts[QUEUED]] = unit
        work.counts[QUEUED] += 1
        span[0], span[1] = start, stop
    else:
        span[0], span[1] = min(span[0], start), max(span[1], stop)


@inlined
def _next_changed(work: Work) -> tuple[int, int, int]:
    """Take a random unit off the queue, with as many of its periods as fit in one window."""
    pick = below(work, work.counts[QUEUED])
    unit = work.queue[pick]
    work.counts[QUEUED] -= 1
    work.queue[pick] = work.queue[work.counts[QUEUED]]
    begin, end = work.changed[unit, 0], work.changed[unit, 1]
    work.changed[unit, 1] = 0
    cut = begin + LONGEST_WINDOW - 2
    if cut < end:
        _retry(work, unit, cut, end)
    return unit, begin, min(cut, end)


@inlined
def _is_loose(state: State, unit: int, periods: tuple[int, int]) -> bool:
    loose = False
    for period in range(*periods):
        loose |= state.loose[period, unit]
    return loose
