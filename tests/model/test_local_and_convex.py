"""Refinement, the method `ipopt`, convex problems and their prices."""

import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dedkit
from dedmodel.audit import audit
from dedmodel.data.objective import LEAST_COST, LEAST_EMISSION, Objective
from dedmodel.model.cells import even_loading
from dedmodel.run import Run, relative_gap
from dedmodel.system import System
from hybrid.convex import solve_convex
from hybrid.refine import refine
from tests.random_cases import random_case

seeds = st.integers(0, 10_000)
CONVEX = ["ramps", "initial", "reserve", "groups", "renewables", "emission"]


@pytest.fixture
def without_ipopt(monkeypatch):
    monkeypatch.setitem(sys.modules, "cyipopt", None)


@pytest.fixture(params=["with Ipopt", "without Ipopt"])
def either_way(request):
    if request.param == "without Ipopt":
        request.getfixturevalue("without_ipopt")


@given(seeds, st.booleans())
def test_refinement_stays_feasible_and_never_costs_more(seed, crossing):
    problem, outputs = random_case(seed)
    refined = refine(System.of(problem), outputs, Run(), crossing=crossing)
    verdict = audit(problem, refined.outputs)
    assert verdict.feasible and refined.prices.local
    assert verdict.cost <= audit(problem, outputs).cost


@pytest.mark.parametrize("case", ["ed13_1800", "ded6_zones", "ed15_zones", "ded5_initial"])
def test_refinement_finds_a_schedule_from_a_start_far_from_feasible(case):
    problem = dedkit.load(case)
    system = System.of(problem)
    assert audit(problem, refine(system, system.low, Run()).outputs).feasible


def test_crossing_kinks_pays():
    system = System.of(dedkit.load("ed40"))
    held, crossed = (refine(system, even_loading(system), Run(), crossing=c) for c in (False, True))
    assert system.value(crossed.outputs) < 0.99 * system.value(held.outputs)


def test_refinement_keeps_the_emission_cap():
    problem, outputs = random_case(5, features=["valves", "emission"])
    free = refine(System.of(problem), outputs, Run(), crossing=True).outputs
    cap = audit(problem, free).emission - 5
    capped = refine(System.of(problem, Objective(emission_cap=cap)), free, Run()).outputs
    assert audit(problem, capped).emission <= cap + 1e-6


def test_without_ipopt_refinement_returns_its_input_and_says_so(without_ipopt):
    problem, outputs = random_case(1)
    refined = refine(System.of(problem), outputs, Run())
    assert refined.outputs is outputs and "Ipopt is not installed" in refined.notes[0]
    with pytest.raises(dedkit.InputError, match="cyipopt"):
        dedkit.solve("ed3", "ipopt")


def test_the_method_ipopt_is_local_and_silent(capfd):
    cold = dedkit.solve("ed3", "ipopt")
    warm = dedkit.solve("ed3", "ipopt", warm_start=[[300, 400, 150]])
    assert cold.status == "feasible" and cold.lower_bound <= 8234.0718 <= cold.cost + 1e-3
    assert warm.cost == pytest.approx(8234.0718, abs=1e-3)
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(
    ("case", "objective", "optimum"),
    [
        ("ded6", LEAST_COST, 313_405.41),
        ("ded10_linear", LEAST_COST, 85_011.0),
        ("ded20_reserve", LEAST_COST, 99_100.08),
        ("ded100_groups", LEAST_COST, 666_853.19),
        ("ded5_loss", LEAST_EMISSION, 17_852.96),
        ("ded10_loss", LEAST_EMISSION, 289_793.24),
        ("deed10", LEAST_EMISSION, 291_816.09),
    ],
)
def test_convex_cases_are_solved_with_proof(case, objective, optimum, either_way):
    problem = dedkit.load(case)
    outcome = solve_convex(System.of(problem, objective), Run())
    verdict = audit(problem, outcome.outputs)
    value = objective.value(verdict.cost, verdict.emission)
    assert verdict.feasible and not outcome.prices.local
    assert (value, outcome.bound) == pytest.approx((optimum, optimum), abs=0.01)


@given(seeds, st.sampled_from([1e-3, 1.0, 1e3]))
def test_random_convex_problems_with_a_cap_are_solved_with_proof(seed, scale):
    problem, outputs = random_case(seed, features=CONVEX)
    system = System.of(problem, Objective(scale, 0.0, audit(problem, outputs).emission))
    outcome = solve_convex(system, Run())
    assert outcome.bound <= system.value(outputs) * (1 + 1e-9)
    assert relative_gap(system.value(outcome.outputs), outcome.bound) <= 1e-6


def test_a_large_convex_problem_is_solved_with_proof():
    problem, _ = random_case(2, units=30, periods=70, features=CONVEX)
    result = dedkit.solve(problem, "ipopt")
    assert result.status == "optimal" and not result.prices_are_local


def test_prices_are_the_slopes_of_the_least_cost(either_way):
    units = [
        {"p_min": 0, "p_max": 100, "c1": 10, "c2": 0.01},
        {"p_min": 0, "p_max": 100, "c1": 20, "c2": 0.02, "reserve_max": 10},
        {"p_min": 0, "p_max": 30, "cost_curve": [[0, 0], [10, 50], [30, 950]], "reserve_max": 0},
    ]
    loss = {"B": (1e-4 * np.eye(3)).tolist()}

    def solved(demand, reserve):
        fields = {"demand": demand, "reserve": reserve, "loss": loss, "period_hours": 0.5}
        return dedkit.solve_model(dedkit.build_model(dedkit.Problem(units=units, **fields)))

    base, step = solved(150, 30), 1e-3
    slopes = [
        (other.cost - base.cost) / step / 0.5
        for other in (solved(150 + step, 30), solved(150, 30 + step))
    ]
    assert base.prices.loc[1].tolist() == pytest.approx(slopes, rel=1e-3)
    assert slopes[1] > 1 and not base.prices_are_local


@pytest.mark.parametrize("cap", [17_000, 17_852])
def test_a_cap_below_the_least_emission_is_proven_infeasible(cap, either_way):
    system = System.of(dedkit.load("ded5_loss"), Objective(0.0, 1.0, cap))
    assert solve_convex(system, Run()).bound == np.inf


@pytest.mark.parametrize("demand", [30, 250])
def test_a_problem_with_one_feasible_schedule_is_solved(demand, either_way):
    units = [{"p_min": 10, "p_max": 120, "c1": 5, "c2": 0.01}] * 2 + [{"p_min": 10, "p_max": 10}]
    result = dedkit.solve_model(dedkit.build_model(dedkit.Problem(units=units, demand=demand)))
    assert result.status == "optimal"
