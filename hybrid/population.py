"""A population algorithm as a method, alone or followed by Ipopt (the suffix "-sqp")."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dedmodel.run import Method, Outcome, Run
from dedmodel.system import System
from heuristics.population.search import run_algorithm

_SEARCH_SHARE = 0.85  # of a time limit; the refinement has the rest


def population_method(algorithm: Callable[..., Any], refined: bool) -> Method:
    """`algorithm` takes a `Search`, and then its own options by keyword."""

    def search_alone(system: System, run: Run) -> Outcome:
        return run_algorithm(algorithm, system, run)

    def search_then_refine(system: System, run: Run) -> Outcome:
        # Loaded first, so that loading does not eat the refinement's share of the time.
        from hybrid.refine import refine

        found = run_algorithm(algorithm, system, run.share(_SEARCH_SHARE))
        if found.outputs is None:
            return found
        polished = refine(system, found.outputs, run, crossing=True)
        best = polished if _is_no_worse(system, polished, found) else found
        return replace(best, notes=found.notes + polished.notes, evaluations=found.evaluations)

    return search_then_refine if refined else search_alone


def _is_no_worse(system: System, new: Outcome, old: Outcome) -> bool:
    if new.outputs is None or not system.is_feasible(new.outputs):
        return False
    if old.outputs is None or not system.is_feasible(old.outputs):
        return True
    return system.value(new.outputs) <= system.value(old.outputs)
