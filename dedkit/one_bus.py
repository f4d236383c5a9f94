"""Holding a schedule against the grid that was left out when its MATPOWER file was read."""

import numpy as np

from dedmodel.audit.schedule import Schedule
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError
from dedmodel.phrases import listed, mw
from dedmodel.tolerances import AUDIT
from dedreport.verdict import ON_ONE_BUS
from dedreport.wording import counted

_ADVICE = "Add --network matpower (in Python, network='matpower') to dispatch on the grid."


def reading_notes(problem: Problem, outputs: np.ndarray | None) -> tuple[str, ...]:
    """What the reader had to say, and what the schedule would do to a grid that it left out."""
    if problem.reading.grid is None or problem.buses or outputs is None:
        return problem.reading.notes
    try:
        finding = _overloads(problem, problem.reading.grid(), outputs)
    except InputError as error:
        finding = f"its lines could not be checked: {error}"
    return (*problem.reading.notes, f"{ON_ONE_BUS}, and {finding}. {_ADVICE}")


def _overloads(problem: Problem, grid: Problem, outputs: np.ndarray) -> str:
    if grid.unit_names != problem.unit_names or problem.renewables or problem.storage:
        raise InputError("the case now has sources that the file gives no bus")
    served = tuple((problem.demand - outputs[:, problem.kinds.shed].sum(axis=1)).tolist())
    if grid.demand != served:
        grid = grid.replace(demand=served, period_labels=())
    placed, units = np.zeros((grid.periods, len(grid.columns))), grid.kinds.units
    placed[:, units] = outputs[:, units]
    flows = Schedule(grid, placed).flows
    least, most = np.array([line.flow_range for line in grid.lines]).reshape(-1, 2).T
    excess = np.maximum(least - flows, flows - most).max(axis=0)
    worst = np.argsort(-excess, kind="stable")[: (excess > AUDIT).sum()]
    idle = " while the DC lines are idle" * bool(grid.ties)
    if not len(worst):
        return f"this schedule overloads none of its lines{idle}"
    named = listed([f"{grid.lines[k].name} by {mw(excess[k])} MW" for k in worst])
    return f"this schedule overloads {counted(len(worst), 'line')}{idle}: {named}"
