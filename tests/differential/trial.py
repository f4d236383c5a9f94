"""One random case at the edges, held against its planted schedule and against SCIP."""

import itertools
import math
import re
import warnings
from typing import NamedTuple

import numpy as np

import dedkit
from dedmodel.audit import audit
from dedmodel.errors import InputWarning, InternalFault
from tests.differential.reference import solve_with_scip
from tests.random_systems import random_system

# Powers of the MW scale and of the cost scale that each field carries.
_MW = (
    "p_min", "p_max", "ramp_up", "ramp_down", "p_initial", "zones", "reserve_max", "available",
    "spinning_level", "valve_origin", "demand", "reserve", "forecast", "B00", "charge_max",
    "discharge_max", "energy_min", "energy_max", "energy_initial", "energy_final", "limit",
    "reverse_limit", "emergency_limit", "base_mva",
)  # fmt: skip
_PER_MWH = "c1", "price", "curtailment_cost", "discharge_cost", "cost", "shed_cost"
_POWERS = dict.fromkeys(_MW, (1, 0)) | dict.fromkeys(_PER_MWH, (-1, 1)) | {
    "c0": (0, 1), "valve_amp": (0, 1), "c2": (-2, 1), "valve_freq": (-1, 0), "B": (-1, 0),
    "exp_rate": (-1, 0), "e1": (-1, 0), "e2": (-2, 0), "cost_curve": ([1, 0], [0, 1]),
}  # fmt: skip
_SIZES = (2, 1), (3, 1), (3, 1), (4, 1), (2, 2), (2, 2), (3, 2), (2, 3)


class Trial(NamedTuple):
    status: str
    faults: list[str]
    witnessed: bool  # a feasible schedule is known, from the planting or from SCIP
    withdrew: bool = False  # a bound, because dedkit's own schedule undercut it within tolerance


def case_of(seed):
    """The case, the same at the ordinary scale that suits SCIP, the MW scale, and the planting."""
    rng = np.random.default_rng([seed, 3])
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        plain, planted = random_system(seed, *_SIZES[rng.integers(len(_SIZES))], edges=True)
        if rng.random() < 0.3:  # on, just past, or well past the edge of feasibility
            nudge = rng.choice([-1, 1]) * rng.choice([3e-7, 3e-6, 1e-4, 0.5, 10, 40])
            shift = nudge * (np.arange(plain.periods) == rng.integers(plain.periods))
            if plain.buses:
                first, *others = plain.buses
                plain = plain.replace(buses=[first.replace(demand=first.demand + shift), *others])
            else:
                plain = plain.replace(demand=plain.demand + shift)
        mw = float(rng.choice([1, 1, 1, 1 / 3, 1e-5, 1e-3, 30, 200]))
        money = mw * float(rng.choice([1, 1, 1, 1e-3, 1e3]))
        fields = plain.model_dump(exclude=set() if "demand" in plain.stated else {"demand"})
        return dedkit.Problem(**_scaled(fields, mw, money)), plain, mw, planted


def solved(problem, method, seed):
    if method == "solve_model":
        return dedkit.solve_model(dedkit.build_model(problem), seed=seed)
    return dedkit.solve(problem, method or ("exact" if seed % 2 else "auto"), seed, threads=1)


def trial(seed, method=None):
    """Without a `method`, `auto` and `exact` take turns."""
    problem, plain, mw, planted = case_of(seed)
    with warnings.catch_warnings(action="ignore", category=InternalFault):
        result = solved(problem, method, seed)
    faults = [note for note in result.notes if "internal check" in note]
    found, _ = solve_with_scip(plain)
    witnesses = [x * mw for x in (planted, found) if x is not None and _fits(problem, x)]
    witnesses = [x for x in witnesses if audit(problem, x).feasible]
    if witnesses and result.status == "infeasible":
        faults.append(f"falsely infeasible: {result.reason}")
    # Where even dedkit's schedule needs the tolerance, no exact one may exist to be bounded.
    own_excess = _excess(problem, result.outputs) if result.feasible else 0
    # A bound that was withdrawn on account of the tolerance must still hold for exact schedules.
    withdrawn = list(_withdrawn_bounds(result.notes))
    claims = [(result.lower_bound, own_excess), *((bound, 0) for bound in withdrawn)]
    for outputs, (bound, excused) in itertools.product(witnesses, claims):
        cost, excess = audit(problem, outputs).cost, _excess(problem, outputs)
        if bound is None or (bound == math.inf and excess > 1e-13 * np.abs(outputs).sum()):
            continue
        gain = _leverage(problem, outputs) * _steepest(problem) * (excess + excused)
        if bound > cost + 1e-8 * max(abs(cost), 1) + gain:
            faults.append(f"the bound {bound!r} exceeds a cost of {cost!r}")
    if result.feasible and not audit(problem, result.outputs).feasible:
        faults.append("the schedule fails the audit")
    return Trial(result.status, faults, bool(witnesses), bool(withdrawn))


def _withdrawn_bounds(notes):
    for note in notes:
        if note.startswith("the schedule relies on the tolerance"):
            figure = re.search(r"lower bound of (\S+), but", note)
            yield float(figure[1].replace(",", "")) if figure else math.inf


def _excess(problem, outputs):
    return sum(violation.size for violation in audit(problem, outputs, tolerance=0).violations)


def _fits(problem, outputs):
    """A changed demand can add or remove a column of shed load."""
    return outputs.shape[1] == len(problem.columns)


def _leverage(problem, outputs):
    """MW of output for each MW of violation. A line or a group can limit the losses alone."""
    if not (problem.loss and (problem.lines or problem.groups)):
        return 10
    quadratic, linear, _ = problem.loss.in_mw(count := len(problem.units))
    return 10 / min(np.abs(2 * outputs[:, :count] @ quadratic + linear).max(), 1)


def _steepest(problem):
    """A generous cost of one MW, for what a witness gains from its own small violations."""
    formulas = [formula for unit in problem.units for formula in unit.formulas]
    slopes = [abs(f.c1) + abs(2 * f.c2 * f.p_max) + f.valve_amp * f.valve_freq for f in formulas]
    curves = [np.diff(unit.cost_curve, axis=0) for unit in problem.units if unit.cost_curve]
    slopes += [np.abs(steps[:, 1] / steps[:, 0]).max() for steps in curves]
    others = [problem.shed_cost or 0, *(source.curtailment_cost for source in problem.curtailable)]
    return problem.period_hours * (max(slopes) + max(others))


def _scaled(value, mw, money, key=None):
    if isinstance(value, dict):
        if "B" in value:  # the loss is in MW, with no base of its own
            value = {k: v for k, v in value.items() if k != "base_mva"}
        return {k: _scaled(v, mw, money, k) for k, v in value.items()}
    if key in _POWERS and value is not None and np.size(value):
        on_mw, on_money = map(np.array, _POWERS[key])
        return (np.array(value) * mw**on_mw * money**on_money).tolist()
    if isinstance(value, list | tuple):
        return [_scaled(item, mw, money) for item in value]
    return value
