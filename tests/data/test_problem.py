import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dedkit
from dedkit import Problem, Unit, Violation
from dedmodel.audit import audit
from dedmodel.data.objective import Objective
from dedmodel.system import System
from tests.random_cases import FEATURES, random_case


def test_a_problem_is_immutable_and_replace_validates():
    problem = dedkit.load("ed3")
    with pytest.raises(ValueError, match="frozen"):
        problem.demand = (1.0,)
    assert problem.replace(demand=900).demand == (900.0,)
    assert pickle.loads(pickle.dumps(problem)) == problem
    with pytest.raises(dedkit.InputError, match="did you mean 'demand'"):
        problem.replace(demnd=900)


def test_the_audit_names_every_violation_with_its_size():
    units = [
        Unit(name="A", p_min=10, p_max=100, c1=2, ramp_up=20, p_initial=10, zones=[(40, 60)]),
        Unit(name="B", p_min=10, p_max=100, c0=5, ramp_down=40, reserve_max=30),
    ]
    groups = [{"name": "both", "units": ["A", "B"], "p_max": 140}]
    problem = Problem(
        units=units, demand=[149, 60], reserve=[0, 31], groups=groups, period_hours=0.5
    )
    verdict = audit(problem, np.array([[47.0, 102.0], [30.0, 34.0]]))
    assert verdict.cost == 0.5 * (2 * 77 + 10)
    assert verdict.violations == (
        Violation("ramp", "B", 2, 48),
        Violation("ramp", "A", 1, 27),
        Violation("group", "both", 1, 9),
        Violation("zone", "A", 1, 7),
        Violation("balance", None, 2, 4),
        Violation("limits", "B", 1, 2),
        Violation("reserve", None, 2, 1),
    )


def test_the_cheaper_of_two_fuels_counts_where_both_cover_an_output():
    fuels = [{"p_min": 0, "p_max": 60, "c1": 3}, {"p_min": 50, "p_max": 100, "c1": 2}]
    problem = Problem(units=[Unit(p_min=0, p_max=100, fuels=fuels)], demand=[49, 50, 55])
    assert audit(problem, np.array([[49.0], [50.0], [55.0]])).cost == 3 * 49 + 2 * 105


def test_per_unit_losses_are_scaled_by_the_base():
    loss = {"B": [[0.02]], "B0": [0.01], "B00": 0.003, "base_mva": 100}
    problem = Problem(units=[Unit(p_min=0, p_max=300)], demand=189.7, loss=loss)
    assert audit(problem, np.array([[200.0]])).losses == pytest.approx([8 + 2 + 0.3])
    assert System.of(problem).is_feasible(np.array([[200.0]]))


@given(st.integers(0, 10_000), st.sampled_from([0, 1e-8, 1e-3, 5]))
def test_the_solvers_view_agrees_with_the_audit(seed, noise):
    problem, outputs = random_case(seed, 4, 4, FEATURES)
    shift = np.random.default_rng(seed).normal(0, noise, outputs.shape)
    outputs = outputs + shift - shift.mean(axis=1, keepdims=True)
    verdict, system = audit(problem, outputs), System.of(problem, Objective(1.0, 2.0))
    assert system.is_feasible(outputs) <= verdict.feasible
    assert system.is_feasible(outputs) >= audit(problem, outputs, 4e-7).feasible
    if verdict.feasible:
        assert system.value(outputs) == pytest.approx(verdict.cost + 2 * verdict.emission)


@given(st.integers(0, 10_000), st.integers(1, 4))
def test_a_tiled_schedule_is_feasible_for_the_tiled_problem_at_a_multiple_of_the_cost(seed, copies):
    problem, outputs = random_case(seed)
    tiled = audit(dedkit.tile(problem, copies), np.tile(outputs, copies))
    assert tiled.feasible
    assert tiled.cost == pytest.approx(copies * audit(problem, outputs).cost)
