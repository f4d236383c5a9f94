"""How full the lines and ties are, and which of them hold the dispatch back."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dedmodel.audit.checks import CHECKS
from dedmodel.audit.schedule import Schedule
from dedmodel.data.grid import Line, Tie
from dedmodel.data.problem import Problem

AT_LIMIT = 1e-3  # MW; an interior-point solver stops a little short of a limit


class Binding(NamedTuple):
    """A line or tie that is at a limit in some periods."""

    link: Line | Tie
    position: int  # among the lines, or among the ties
    periods: np.ndarray  # counted from 0
    contingencies: tuple[str, ...] = ()  # it would be at its emergency limit without any of these


def loading_of(links: Sequence[Line | Tie], flows: np.ndarray) -> np.ndarray:
    least, most = _ends([link.flow_range for link in links])
    limit = np.where(flows >= 0, most, -least)
    loading = np.divide(np.abs(flows), limit, out=np.ones_like(flows), where=limit > 0)
    return np.where(np.isinf(limit), np.nan, loading)


def binding_links(problem: Problem, outputs: np.ndarray, flows: np.ndarray) -> list[Binding]:
    bindings = []
    for links, carried in (problem.lines, flows), (problem.ties, outputs[:, problem.kinds.ties]):
        full = _is_full(carried, [link.flow_range for link in links])
        bindings += [Binding(links[k], k, periods) for k, periods in _occasions(full)]
    return bindings + list(_after_contingencies(problem, outputs, flows))


def _after_contingencies(
    problem: Problem, outputs: np.ndarray, flows: np.ndarray
) -> Iterator[Binding]:
    """A line that is at its emergency limit even before a loss is not put down to one."""
    if not problem.contingencies:
        return
    schedule = Schedule(problem, outputs)
    anyway = _is_full(flows, [line.emergency_range for line in problem.lines])
    for excess in (excess for check in CHECKS for excess in check(schedule)):
        if excess.contingency is not None:
            for k, periods in _occasions((excess.sizes >= -AT_LIMIT) & ~anyway):
                lost = tuple(dict.fromkeys(excess.contingency[periods, k]))
                yield Binding(problem.lines[k], k, periods, lost)


def _is_full(flows: np.ndarray, ranges: list[tuple[float, float]]) -> np.ndarray:
    least, most = _ends(ranges)
    return np.minimum(flows - least, most - flows) <= AT_LIMIT


def _ends(ranges: list[tuple[float, float]]) -> np.ndarray:
    return np.array(ranges).reshape(-1, 2).T


def _occasions(full: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    return ((k, np.flatnonzero(full[:, k])) for k in np.flatnonzero(full.any(axis=0)).tolist())
