import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dedkit
from dedmodel.audit import audit
from dedmodel.model.sparse import program_of
from dedmodel.run import Run
from dedmodel.solvers import stretches
from dedmodel.solvers.continuous import solve_continuous
from dedmodel.solvers.engine import Engine
from dedmodel.solvers.outer.loop import solve_program
from dedmodel.system import System
from hybrid import convex


def windy(seed, periods, stores=1, spill_cost=30.0, c2=0.0):
    """The wind often exceeds the demand, so burning it in a store would save its `spill_cost`."""
    rng = np.random.default_rng(seed)
    units = [{"p_min": 10, "p_max": 90, "c1": c1, "c2": c2, "ramp_up": 40} for c1 in (20, 45)]
    storage = [
        {
            "charge_max": rng.uniform(10, 40),
            "discharge_max": rng.uniform(10, 40),
            "energy_max": rng.uniform(15, 50),
            "energy_min": 2,
            "energy_initial": rng.uniform(2, 15),
            "charge_efficiency": rng.uniform(0.6, 1),
            "discharge_efficiency": rng.uniform(0.6, 1),
            "discharge_cost": rng.choice([0, 2]),
        }
        for _ in range(stores)
    ]
    wind = {"forecast": rng.uniform(20, 220, periods), "curtailment_cost": spill_cost}
    demand, hours = rng.uniform(60, 110, periods), rng.choice([0.5, 1, 2])
    return dedkit.Problem(
        units=units, demand=demand, storage=storage, renewables=[wind], period_hours=hours
    )


def least_over_all_directions(system):
    own, least = system.kinds.stores, math.inf
    for charging in product([True, False], repeat=system.low[:, own].size):
        charging = np.reshape(charging, (system.periods, -1))
        low, high = system.low.copy(), system.high.copy()
        low[:, own], high[:, own] = low[:, own] * charging, high[:, own] * ~charging
        program = program_of(replace(system, low=low, high=high)).program
        least = min(least, solve_continuous(program, Run()).objective)
    return least


@settings(max_examples=5)
@given(st.integers(0, 10_000), st.sampled_from([(4, 1), (2, 2)]), st.sampled_from([0.0, 0.05]))
def test_the_optimum_and_the_bound_are_those_of_trying_every_direction(seed, size, c2):
    problem = windy(seed, *size, c2=c2)
    system = System.of(problem)
    outcome, least = convex.solve_convex(system, Run()), least_over_all_directions(system)
    verdict = audit(problem, outcome.outputs)
    assert verdict.feasible and verdict.cost == pytest.approx(least, rel=1e-6)
    assert least * (1 - 1e-6) <= outcome.bound <= least * (1 + 1e-9)


@settings(max_examples=4)
@given(st.integers(0, 10_000), st.sampled_from([0.0, 0.05]))
def test_trees_for_any_stretches_give_a_bound_between_the_fractional_and_the_true(seed, c2):
    system, everywhere = System.of(windy(seed, 8, c2=c2)), np.ones(8, bool)
    sparse, fractional = convex._fractional(system, everywhere, Run())
    stretch = np.random.default_rng(seed).integers(-1, 2, 4).repeat(2)[sparse.periods]
    stretch[sparse.periods < 2], stretch[sparse.periods > 5] = 0, 1
    bound = stretches.solve_apart(sparse.program, stretch, fractional, Run()).bound
    least = solve_program(sparse.program, Run()).objective
    assert fractional.bound * (1 - 1e-9) <= bound <= least * (1 + 1e-9)


def test_surpluses_far_apart_are_proven_without_a_tree_for_the_whole(monkeypatch):
    monkeypatch.delattr(convex, "solve_program")
    problem = windy(1, 60)
    wind = problem.renewables[0].replace(forecast=np.where(np.arange(60) % 20 < 4, 220, 0))
    assert dedkit.solve(problem.replace(renewables=[wind])).status == "optimal"


def test_a_day_of_costly_surplus_is_proven_and_costs_more_than_burning_it():
    problem = windy(1, 24)
    system = System.of(problem)
    burning = program_of(replace(system, stores=system.stores.relaxed())).program
    result = dedkit.solve(problem)
    assert result.status == "optimal" and result.prices is not None
    assert result.cost > 1.01 * solve_continuous(burning, Run()).objective


def test_free_spill_needs_no_binaries(monkeypatch):
    monkeypatch.delattr(convex, "solve_program")
    result = dedkit.solve(windy(2, 48, stores=2, spill_cost=0.0, c2=0.05))
    assert result.status == "optimal"


def test_a_surplus_that_only_burning_could_absorb_is_infeasible():
    store = {"charge_max": 50, "discharge_max": 50, "energy_max": 10, "energy_initial": 0}
    units = [{"p_min": 60, "p_max": 90, "c1": 20}]
    problem = dedkit.Problem(
        units=units, demand=[50, 50, 50], storage=[store | {"charge_efficiency": 0.5}]
    )
    result = dedkit.solve(problem)
    assert result.status == "infeasible" and "period 3" in result.reason


@pytest.mark.parametrize("threads", [1, 2])
def test_stretches_leave_the_whole_few_steps_to_the_same_optimum(monkeypatch, threads):
    monkeypatch.setattr(stretches, "_STRETCH", 24)
    monkeypatch.setattr(stretches, "_LEAST_VARIABLES", 0)
    system = System.of(windy(3, 130, spill_cost=0.0))
    sparse = program_of(replace(system, stores=system.stores.relaxed()))
    cold, warm = (Engine(sparse.program, {"presolve": "off"}) for _ in range(2))
    warm.start_at(stretches.stitched_basis(sparse.program, sparse.periods, Run(threads=threads)))
    assert cold.solve(Run()) == warm.solve(Run()) == "optimal"
    costs = [sparse.program.rows(engine.values())[-1] for engine in (cold, warm)]
    steps = [engine.iterations for engine in (cold, warm)]
    assert costs[0] == pytest.approx(costs[1]) and steps[1] < steps[0] / 3
