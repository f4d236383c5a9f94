"""Audited results made from known schedules, so that output is tested without any solver."""

import math

import numpy as np

from dedkit import Bus, Line, ParetoFront, Problem, Renewable, Storage, Unit
from dedkit.referee import referee
from dedmodel.audit import audit
from dedmodel.data.objective import LEAST_COST
from dedmodel.run import Outcome, Prices, Progress, Run
from tests.random_cases import random_case

AWKWARD_NAMES = ("<script>alert(1)</script>", "=1+1", "[red]", r"$\oops{$", "_spare", "水力\x1b[2J")


def result_of(problem, outputs, objective=LEAST_COST, method="auto", seed=1, bound=None):
    """With a history, local prices of 10, 11, ... and by default a gap of 1 %."""
    outputs = np.array(outputs, dtype=float)
    totals = audit(problem, outputs)
    value = objective.value(totals.cost, totals.emission)
    run = Run(seed=seed)
    run.monitor.history.append(Progress(0.0, value + abs(value), math.nan))
    energy = (10.0 + np.arange(problem.periods)) * problem.period_hours
    prices = Prices(energy, np.zeros(problem.periods), local=True)
    bound = value - 0.01 * abs(value) if bound is None else bound
    return referee(problem, objective, method, run, Outcome(outputs, bound, prices))


def random_result(seed=1, **shape):
    return result_of(*random_case(seed, **shape))


def even_result(names=("A", "B"), demand=(100, 120), **fields):
    """Like units, at 10 per MWh, that share the demand evenly."""
    units = [Unit(name=name, p_min=0, p_max=200, c1=10) for name in names]
    outputs = np.outer(demand, np.ones(len(units))) / len(units)
    return result_of(Problem(units=units, demand=demand, **fields), outputs)


def grid_result(**changes):
    """A triangle of equal lines, whose line to the town is full in periods 1, 2 and 4."""
    problem = Problem(
        units=[
            Unit(name="A", bus="north", p_min=0, p_max=200, c1=10),
            Unit(name="B", bus="east", p_min=0, p_max=200, c1=30),
        ],
        buses=[Bus(name="north"), Bus(name="east"), Bus(name="town", demand=[150, 150, 90, 150])],
        lines=[
            Line(name="main", from_bus="north", to_bus="town", reactance=0.1, limit=80),
            Line(name="top", from_bus="east", to_bus="north", reactance=0.1),
            Line(name="side", from_bus="east", to_bus="town", reactance=0.1, limit=140),
        ],
    ).replace(**changes)
    full = np.array([[1.0], [1], [0], [1]])
    outputs, hours = [90, 0] + full * [0, 60], problem.period_hours
    buses, lines = hours * (10 + full * [0, 20, 40]), hours * full * [60, 0, 0]
    prices = Prices(buses[:, 2], np.zeros(4), False, buses=buses, lines=lines)
    outcome = Outcome(outputs, audit(problem, outputs).cost, prices)
    return referee(problem, LEAST_COST, "auto", Run(), outcome)


def storage_result(**changes):
    """Wind charges the battery and is curtailed. Later the battery runs out and load is shed."""
    problem = Problem(
        demand=[50, 100, 150],
        units=[
            Unit(name="gas", p_min=20, p_max=100, c1=10, price=[0, 0, 2], on=[False, True, True])
        ],
        renewables=[Renewable(name="wind", forecast=[100, 20, 0], curtailment_cost=3)],
        storage=[
            Storage(
                name="battery", charge_max=40, discharge_max=40, energy_max=50, energy_initial=10,
                charge_efficiency=0.5, discharge_cost=1,
            )
        ],
        shed_cost=100,
    ).replace(**changes)  # fmt: skip
    return result_of(problem, [[0, 90, -40, 0], [80, 20, 0, 0], [100, 0, 20, 30]])


def with_hull(result, energy):
    prices = Prices(np.array(energy, float), np.zeros(len(energy)), local=False)
    outcome = Outcome(result.outputs, result.lower_bound, result.multipliers, hull_prices=prices)
    return referee(result.problem, LEAST_COST, "auto", Run(), outcome)


def numbered(count):
    return [f"G{number}" for number in range(1, count + 1)]


def infeasible_result(reason="demand of 500 MW in period 2 is above all capacity"):
    problem = even_result().problem.replace(demand=[100, 500])
    return referee(problem, LEAST_COST, "auto", Run(), Outcome.infeasible(reason))


def front_of(names=("clean", "cheap")):
    """Three splits of 100 MW, of which the middle one is the best compromise."""
    units = [
        Unit(name=names[0], p_min=0, p_max=100, c1=10, c2=0.1, emission={"e1": 1}),
        Unit(name=names[1], p_min=0, p_max=100, c1=10, emission={"e1": 1, "e2": 0.1}),
    ]
    problem = Problem(name=names[0], units=units, demand=100)
    points = tuple(result_of(problem, [[share, 100 - share]]) for share in (0, 50, 100))
    return ParetoFront(problem=problem, points=points)


def comparison_of(costs, bounds=None):
    """From the costs of each (case, method), where None is a run that failed."""
    import pandas as pd

    from dedkit import Comparison

    rows = [
        {"case": case, "method": method, "seed": seed, "objective_value": cost, "seconds": 1.0}
        | {"evaluations": 100, "error": "it broke" if cost is None else None}
        for (case, method), own in costs.items()
        for seed, cost in enumerate(own, 1)
    ]
    runs = pd.DataFrame(rows).astype({"objective_value": float})
    problems = {case: even_result().problem for case, _ in costs}
    return Comparison(problems=problems, runs=runs, best={}, lower_bounds=bounds or {})
