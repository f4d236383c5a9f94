"""Larger cases made from copies of a small one."""

from numbers import Integral

import numpy as np

from dedmodel.data import limits
from dedmodel.data.loss import Loss
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError


def tile(problem: Problem, copies: int) -> Problem:
    """The fleet repeated `copies` times, with demand, reserve and renewables scaled alike.

    Copy 2 of unit ``G1`` is named ``G1_2``. Each copy keeps its own groups and its own losses.
    """
    if not isinstance(copies, Integral) or copies < 1:
        raise InputError(f"copies must be a whole number of at least 1 (got {copies!r})")
    if problem.buses:
        raise InputError("buses: a case with a grid cannot be tiled")
    limits.require_size(len(problem.units) * copies, problem.periods)
    suffixes = [f"_{copy}" for copy in range(1, copies + 1)]
    return problem.replace(
        name=f"{problem.name}_x{copies}",
        demand=np.multiply(problem.demand, copies),
        reserve=np.multiply(problem.reserve, copies),
        units=[unit.replace(name=unit.name + s) for s in suffixes for unit in problem.units],
        loss=problem.loss and _tile_loss(problem.loss, copies),
        groups=[
            group.replace(name=group.name + s, units=[name + s for name in group.units])
            for s in suffixes
            for group in problem.groups
        ],
        storage=[store.replace(name=store.name + s) for s in suffixes for store in problem.storage],
        renewables=[
            source.replace(forecast=np.multiply(source.forecast, copies))
            for source in problem.renewables
        ],
    )


def _tile_loss(loss: Loss, copies: int) -> Loss:
    blocks = np.kron(np.eye(copies), loss.B).tolist() if loss.B else ()
    return loss.replace(B=blocks, B0=loss.B0 * copies, B00=loss.B00 * copies)
