"""The verdict on someone's schedule."""

from dataclasses import dataclass

import numpy as np

from dedmodel.audit import Violation


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Check:
    """What `check` returns.

    Attributes
    ----------
    cost, emission
        True totals over the horizon. `emission` is None if no unit has emission data.
    loss, losses
        MWh lost over the horizon, and MW lost in each period.
    violations
        Those beyond the tolerance, largest first.
    tolerance
        In MW. For a printed schedule, the most that the balance of any period is allowed.
    tolerance_note
        The tolerance in words, with where it comes from.
    excused
        The violations that the printed digits explain, largest first.
    claim_matches
        Whether `claimed_cost` is the true cost, to within the digits of both.
    lower_bound, claim_below_bound
        A proven bound on the cost of every feasible schedule, and whether the claim lies below
        it. The bound is infinite if the case has no feasible schedule, and None without a claim
        or if none was proven.
    notes
        How the case was read, and what the schedule would do to a grid that was left out.
    """

    cost: float
    emission: float | None
    loss: float
    losses: np.ndarray
    violations: tuple[Violation, ...]
    tolerance: float
    tolerance_note: str
    excused: tuple[Violation, ...] = ()
    claimed_cost: float | None = None
    claim_matches: bool | None = None
    lower_bound: float | None = None
    claim_below_bound: bool | None = None
    notes: tuple[str, ...] = ()

    @property
    def feasible(self) -> bool:
        """Whether every constraint holds, to within the tolerance."""
        return not self.violations

    @property
    def passed(self) -> bool:
        """Whether the schedule is feasible and the claim, if there is one, holds."""
        return self.feasible and self.claim_matches is not False and not self.claim_below_bound

    def __repr__(self) -> str:
        verdict = "feasible" if self.feasible else "infeasible"
        claim = "" if self.claimed_cost is None else f", claim_matches={self.claim_matches}"
        return f"<Check {verdict}, cost={self.cost:.10g}, violations={len(self.violations)}{claim}>"
