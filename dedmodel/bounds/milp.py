"""One solve of the piecewise MILP on HiGHS."""

import numpy as np

from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.model.piecewise.form import build_piecewise, start_from
from dedmodel.model.readout import outputs_of
from dedmodel.run import Run
from dedmodel.solvers.modelled import solve_highs
from dedmodel.solvers.solution import Solution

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
    model, warm = build_piecewise(envelope.system, envelope), start is not None
    if start is not None:
        start_from(model, envelope, start)
    options = _WARM_OPTIONS if warm else _OPTIONS
    solution = solve_highs(
        model, run, gap=run.gap / 2, warm=warm, node_limit=nodes, highs_options=options
    )
    return solution, outputs_of(model) if solution.has_values else None
