"""What `auto` and `exact` do, step by step, and how they share out their budget.

A step has at most its share of the time that is left when it starts, and what it does not use
passes to the steps after it. Without a time limit only the amounts count: nominal seconds for a
bound, and parts of the standard number of moves for the search. A step that cannot help is skipped.
"""

from collections.abc import Callable
from math import inf
from typing import Any, NamedTuple

from dedmodel.bounds.lagrangian.ascent import FINE, FINEST, ROUGH
from hybrid.default.steps import Steps


class Step(NamedTuple):
    share: float
    do: Callable[..., None]
    amount: Any = None


Plan = tuple[Step, ...]

# Without a schedule there is no answer, so the steps that can find one may take all the time.
BEGINNING: Plan = (
    Step(1.0, Steps.solve_if_convex),
    Step(0.2, Steps.ascend, ROUGH),  # its average schedule is the start, and its bound the heat
    Step(0.05, Steps.prove_prices, 1024),
    Step(1.0, Steps.find_start),
)

# A good schedule and a good bound from little work. The later bounds need both: they drop what
# cannot beat the schedule. These shares matter on large cases only, and leave the search half.
OPENING: Plan = (
    *BEGINNING,
    Step(0.5, Steps.close_gap_if_tiny, 0.1),
    Step(0.2, Steps.search, 0.1),
    Step(0.24, Steps.ascend, FINE),
    Step(0.08, Steps.prove_prices, 16_384),
    Step(0.3, Steps.polish_if_small),
)

# The consensus comes first, because it closes the smallest cases with little to compile.
AUTO_WITHOUT_LIMIT: Plan = (
    *OPENING,
    Step(1.0, Steps.seek_consensus_if_closing, 0.5),
    Step(1.0, Steps.split_boxes, 0.5),
    Step(1.0, Steps.bound_periods, 1.0),
    Step(1.0, Steps.close_gap_if_easy, 1),
    Step(1.0, Steps.search, 0.9),
)

# Boxes get more than the other bounds, because they find schedules too and may end the run.
# The bounds have a second turn once the search has lowered their ceiling.
AUTO: Plan = (
    *OPENING,
    Step(0.3, Steps.split_boxes, inf),
    Step(0.1, Steps.ascend_if_quick, FINEST),
    Step(0.35, Steps.bound_periods, 0.5),
    Step(0.15, Steps.seek_consensus, 1.0),
    Step(0.3, Steps.close_gap_if_easy, 1),
    Step(0.3, Steps.search, inf),
    Step(0.6, Steps.split_boxes_if_closing, inf),
    Step(0.2, Steps.seek_consensus, inf),
    Step(0.5, Steps.bound_periods, inf),
    Step(0.3, Steps.close_gap_if_easy, 1),
    Step(1.0, Steps.search, inf),
)

# `exact` goes through rounds of growing scale, for as long as a bound promises more.
SCALES = 1, 4, 16, 64
LONG_SCALES = 256, 1024, 4096, 16384  # which only a time limit admits


def exact_round(scale: int) -> Plan:
    """The search only has to keep the ceiling low. The first MILP may not starve the rest."""
    return (
        Step(0.9, Steps.split_boxes, 2.0 * scale),
        Step(0.1, Steps.ascend_if_quick, FINEST),
        Step(0.6, Steps.seek_consensus, 0.5 * scale),
        Step(0.5, Steps.bound_periods, 0.5 * scale),
        Step(0.3 if scale == 1 else 0.7, Steps.close_gap_if_easy, scale),
        Step(0.1, Steps.search, min(scale, 16) / 10),
    )


# When no other bound promises more, the MILP has the rest, but for a last search.
EXACT_ENDING: Plan = Step(0.8, Steps.close_gap), Step(1.0, Steps.search, inf)
EXACT_ENDING_WITHOUT_LIMIT: Plan = (Step(1.0, Steps.close_gap),)

# Under an emission cap, the cleanest schedule is the start.
CLEANEST: Plan = (*BEGINNING, Step(0.2, Steps.search, 0.1))
