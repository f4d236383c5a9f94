"""A population algorithm as a method, alone or followed by Ipopt (the suffix "-sqp")."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from dedmodel.run import Method, Outcome, Run
from dedmodel.system import System
from heuristics.population.search import Findings, run_algorithm
from heuristics.repair import Repair
from hybrid.refine import refine

_SEARCH_SHARE = 0.85  # of a time limit; the refinement has the rest
_REPAIRED = "the search ended on a schedule that is not feasible, so it was given one final repair"


def population_method(algorithm: Callable[..., Any], refined: bool) -> Method:
    """`algorithm` takes a `Search`, and then its own options by keyword."""

    def search_alone(system: System, run: Run) -> Outcome:
        return _concluded(system, run, run_algorithm(algorithm, system, run))

    def search_then_refine(system: System, run: Run) -> Outcome:
        found = run_algorithm(algorithm, system, run.share(_SEARCH_SHARE))
        if found.fittest is None:
            return _concluded(system, run, found)
        polished = refine(system, found.fittest, run, crossing=True)
        for note in polished.notes:
            run.note(note)
        return _concluded(system, run, found, polished)

    return search_then_refine if refined else search_alone


def _concluded(
    system: System, run: Run, found: Findings, refined: Outcome | None = None
) -> Outcome:
    """The cheapest feasible schedule at hand; or else the fittest, to show what it breaks."""
    if found.fittest is None:
        return Outcome(reason="the algorithm evaluated no candidate", evaluations=0)
    ending = refined or Outcome()
    if ending.outputs is None:
        ending = _repaired(system, found.fittest)
    feasible = [
        (system.value(outcome.outputs), outcome)
        for outcome in (ending, Outcome(found.cheapest))
        if outcome.outputs is not None and system.is_feasible(outcome.outputs)
    ]
    value, best = min(feasible, key=lambda pair: pair[0], default=(np.inf, Outcome(found.fittest)))
    run.record(value, evaluations=found.evaluations)
    return replace(best, evaluations=found.evaluations)


def _repaired(system: System, outputs: np.ndarray) -> Outcome:
    if system.is_feasible(outputs):
        return Outcome(outputs)
    worst = max(float(excess.max(initial=0.0)) for excess in system.excesses(outputs))
    [repaired], _ = Repair(system)(outputs[None])
    return Outcome(repaired, notes=(_REPAIRED,), violation_before_repair=worst)
