"""Lambda iteration with losses, the classical dispatch of convex units. See docs/papers.md."""

from typing import Annotated

import numpy as np

from dedmodel.data.curves import Piece, bands, is_convex
from dedmodel.errors import InputError
from dedmodel.run import Outcome, Prices, Run
from dedmodel.system import System
from dedmodel.tolerances import TOLERANCE
from heuristics.options import Count, share_out

_SETTLED = 1e-8  # MW
_MOST_SWEEPS = 300  # over the coordination equations, for one lambda
_RAMPS_BIND = (
    "a ramp limit binds, and lambda iteration looks at one period at a time: a cheaper schedule "
    "may exist, and the prices ignore the other periods"
)
_ADVICE = "; use 'auto' or a population method"
_CUT_SHORT = "time ran out, so some periods were balanced without equalising marginal costs"


def lambda_iteration(system: System, run: Run) -> Outcome:
    """Each period in turn, within ramp reach of the one before."""
    [options] = share_out(run.options, _dispatch)
    _refuse_unsuitable(system)
    outcome = _dispatch(system, run, **options)
    if outcome.outputs is not None:
        broken = (system.rows.excess(system, outcome.outputs) > TOLERANCE).any(axis=0)
        if broken.any():
            raise InputError(
                "the method 'lambda' has one price for the whole system, so it cannot keep to "
                f"the limit of {system.rows.names[broken.argmax()]}{_ADVICE}"
            )
    return outcome


def _refuse_unsuitable(system: System) -> None:
    for unit, curve in zip(system.units, system.curves[system.kinds.units], strict=True):
        if len(bands(curve)) > 1:
            flaw = "prohibited zones"
        elif not is_convex(curve):
            flaw = "valve points" if any(piece.amp for piece in curve) else "a non-convex curve"
        else:
            continue
        raise InputError(
            f"the method 'lambda' needs convex costs, but {unit.name} has {flaw}{_ADVICE}"
        )
    extras = {
        "spinning reserve": system.reserve is not None,
        "group limits": system.rows.groups > 0,
        "storage": system.stores is not None,
        "ties": bool(system.names[system.kinds.ties]),
        "an emission cap": system.objective.emission_cap is not None,
    }
    if present := [name for name, is_present in extras.items() if is_present]:
        raise InputError(f"the method 'lambda' cannot handle {' or '.join(present)}{_ADVICE}")


def _dispatch(
    system: System,
    run: Run,
    *,
    iterations: Count = 60,
    evaluations: Annotated[Count | None, "one lambda tried in every period"] = None,
) -> Outcome:
    fleet = _Fleet(system)
    outputs, prices = np.empty(system.shape), np.empty(system.periods)
    most_trials, notes = 0, []
    for t in range(system.periods):
        period = system.window(t, t + 1, before=outputs[t - 1] if t else None)
        fleet.enter(period)
        if reason := _out_of_reach(period, fleet):
            return Outcome(reason=reason, evaluations=most_trials)
        budget = min(iterations, evaluations or iterations)
        outputs[t], prices[t], trials = _bisect(period, fleet, run, budget)
        most_trials = max(most_trials, trials)
    if (system.steps.excess(system, outputs) > -TOLERANCE).any():
        notes.append(_RAMPS_BIND)
    if run.expired:
        return Outcome(outputs, notes=(*notes, _CUT_SHORT), evaluations=most_trials)
    indefinite = system.loss_curvature[0] < -1e-15
    idle_rows = np.zeros_like(system.rows.low)
    priced = Prices(prices, np.zeros(system.periods), indefinite or bool(notes), idle_rows)
    return Outcome(outputs, prices=priced, notes=tuple(notes), evaluations=most_trials)


class _Fleet:
    """The columns' answer to a price. Convex pieces fill in order, so each can answer alone."""

    def __init__(self, system: System) -> None:
        counts = np.array([len(curve) for curve in system.curves])
        self._losses = system.losses
        self._owner = np.repeat(np.arange(len(counts)), counts)
        self._curves = Piece(*np.array([piece for curve in system.curves for piece in curve]).T)
        # Gershgorin's bound on the loss's curvature lets all units move at once, and converge.
        bound = 2 * np.abs(system.losses.quadratic) @ counts if system.losses else 0 * counts
        self._loss_curvature = bound[self._owner]

    def enter(self, period: System) -> None:
        """Take the limits and the prices of a system of one period."""
        self.low, self.high = period.low[0], period.high[0]
        self._pieces = self._curves._replace(c1=self._curves.c1 + period.price[0, self._owner])
        box = self.low[self._owner], self.high[self._owner]
        self._floor, self._top = np.clip(self._pieces.low, *box), np.clip(self._pieces.high, *box)
        self._levels = (self._floor + self._top) / 2

    def price_range(self) -> tuple[float, float]:
        """The prices at which every unit is at its lowest, and at its highest."""
        slope = self._pieces.smooth_slope
        least = slope(self._floor) / self._gain(self.low).clip(1e-3)
        most = slope(self._top) / self._gain(self.high).clip(1e-3)
        return min(least.min(), most.min()), max(least.max(), most.max())

    def at(self, price: float) -> np.ndarray:
        """Solve the coordination equations, ``marginal cost = price (1 - marginal loss)``."""
        pieces = self._pieces
        for _ in range(_MOST_SWEEPS):
            levels = self._levels
            excess = pieces.smooth_slope(levels) - price * self._gain(self._outputs())
            bend = pieces.exp_amp * pieces.exp_rate**2 * np.exp(pieces.exp_rate * levels)
            curvature = 2 * pieces.c2 + bend + abs(price) * self._loss_curvature
            self._levels = np.clip(levels - excess / curvature.clip(1e-200), self._floor, self._top)
            if np.abs(self._levels - levels).max() <= _SETTLED:
                break
        return self._outputs()

    def _outputs(self) -> np.ndarray:
        return self.low + np.bincount(self._owner, self._levels - self._floor)

    def _gain(self, outputs: np.ndarray) -> np.ndarray:
        """The share of one more MW that reaches the load, for each piece."""
        lost = self._losses.gradient(outputs) if self._losses else np.zeros_like(outputs)
        return 1 - lost[self._owner]


def _out_of_reach(period: System, fleet: _Fleet) -> str | None:
    short, over = -period.surplus(fleet.high)[0], period.surplus(fleet.low)[0]
    if (stranded := fleet.low > fleet.high + TOLERANCE).any():
        miss = f"{period.names[stranded.argmax()]} cannot ramp down to what is available"
    elif short > TOLERANCE:
        miss = f"the units fall {short:.6g} MW short of demand"
    elif over > TOLERANCE:
        miss = f"the units stay {over:.6g} MW above demand"
    else:
        return None
    return (
        f"{miss} in period {period.first_period}; lambda iteration does not look ahead, so "
        "another method may yet find a schedule"
    )


def _bisect(period: System, fleet: _Fleet, run: Run, budget: int) -> tuple[np.ndarray, float, int]:
    """The period's outputs, its price, and how many prices were tried."""
    (cheap, dear), too_little, too_much = fleet.price_range(), fleet.low, fleet.high
    trials = 0
    while trials < budget and not run.expired and cheap < (price := (cheap + dear) / 2) < dear:
        outputs, trials = fleet.at(price), trials + 1
        if period.surplus(outputs)[0] < 0:
            cheap, too_little = price, outputs
        else:
            dear, too_much = price, outputs
        if dear - cheap <= 1e-11 * abs(price):
            break
    return _balanced_between(period, too_little, too_much), (cheap + dear) / 2, trials


def _balanced_between(period: System, too_little: np.ndarray, too_much: np.ndarray) -> np.ndarray:
    """Linear costs jump at their price, so the last step is along the line between two answers."""
    step = too_much - too_little
    start, end = period.surplus(too_little)[0], period.surplus(too_much)[0]
    if start >= 0 or end <= 0:
        return too_little if start >= 0 else too_much
    curvature = step @ period.losses.quadratic @ step if period.losses else 0.0
    gain = end - start + curvature
    root = np.sqrt(max(gain**2 + 4 * curvature * start, 0.0))
    return too_little + step * np.clip(-2 * start / (gain + root), 0, 1)
