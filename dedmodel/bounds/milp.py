"""One solve of the piecewise MILP on HiGHS."""

import numpy as np

from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.model.piecewise.milp import Piecewise
from dedmodel.polling import until_expired
from dedmodel.run import Run
from dedmodel.solvers.highs import run_highs
from dedmodel.solvers.solution import Solution
from dedmodel.system import System
from dedmodel.tolerances import AUDIT

_ROOM = AUDIT / 10  # MW, and less on a system below 1 MW: ten times the tolerance that HiGHS gets
_RELATIVE_ROOM = 1e-9  # of the demand: HiGHS rounds so small a part of a segment to nothing
_OPTIONS = {"mip_feasibility_tolerance": 1e-8}
# Given the search's schedule, HiGHS's own heuristics only take time from the proof.
_WARM_OPTIONS = _OPTIONS | {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def solve_piecewise(
    envelope: Envelope, run: Run, start: np.ndarray | None, nodes: int | None
) -> tuple[Solution, np.ndarray | None]:
    """The solver's verdict, and the outputs that it found, which need not be truly feasible."""
    solution, outputs = Solution("limit"), None
    with until_expired(run):
        milp = Piecewise(envelope, _margin(envelope.system, start))
        solution = run_highs(
            milp.program(),
            run,
            gap=run.gap / 2,
            start=None if start is None else milp.point(start),
            node_limit=nodes,
            highs_options=_OPTIONS if start is None else _WARM_OPTIONS,
        )
        outputs = None if solution.values is None else solution.values[milp.draft.output]
    return solution, outputs


def _margin(system: System, start: np.ndarray | None) -> float:
    """How far the limits move outward.

    Where they leave less room than its own tolerance, HiGHS can lose what they allow. And between
    two nearly parallel limits the start's overstep can be worth a lot, so the MILP gets as much.
    """
    excesses = [] if start is None else system.excesses(start)
    overstep = max((float(excess.max(initial=0.0)) for excess in excesses), default=0.0)
    demand = float(np.abs(system.demand).max())
    return max(overstep, _ROOM * min(demand, 1.0), _RELATIVE_ROOM * demand)
