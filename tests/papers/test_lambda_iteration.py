import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dedkit
from tests.random_cases import random_case


def two_units(demand=300, first=(), **fields):
    units = [
        {"name": "A", "p_min": 0, "p_max": 400, "c1": 8, "c2": 0.01, **dict(first)},
        {"name": "B", "p_min": 0, "p_max": 400, "c1": 10, "c2": 0.01},
    ]
    return dedkit.Problem(units=units, demand=demand, **fields)


@pytest.mark.parametrize("hours", [1, 0.5])
def test_marginal_costs_are_equal_and_are_the_price(hours):
    result = dedkit.solve(two_units(period_hours=hours), "lambda")
    assert result.outputs[0] == pytest.approx([200, 100])
    assert result.prices["energy"].iloc[0] == pytest.approx(12)
    assert not result.prices_are_local


def test_the_optimum_with_losses_is_reached():
    assert dedkit.solve("ded6", "lambda").cost == pytest.approx(313_405.4079, abs=1e-3)


def test_least_emission_with_its_exponential_term_is_reached():
    result = dedkit.solve("ded5_loss", "lambda", objective="emission")
    assert result.emission == pytest.approx(17_852.96, abs=0.01)


def test_linear_costs_give_the_period_by_period_dispatch_and_say_so():
    result = dedkit.solve("ded10_linear", "lambda")
    assert result.cost == pytest.approx(85_047)
    assert "one period at a time" in result.notes[0]


def test_a_convex_cost_curve_is_filled_piece_by_piece():
    curve = [[0, 0], [100, 500], [400, 4100]]
    units = [{"name": "A", "p_min": 0, "p_max": 400, "cost_curve": curve}]
    problem = dedkit.Problem(units=[*units, two_units().units[1]], demand=[150, 300])
    assert dedkit.solve(problem, "lambda").outputs.ravel() == pytest.approx([100, 50, 200, 100])


@settings(max_examples=15)
@given(st.integers(0, 10_000))
def test_no_feasible_schedule_is_cheaper(seed):
    problem, outputs = random_case(seed, 4, 2, ("losses", "renewables"))
    assert dedkit.solve(problem, "lambda").cost <= dedkit.check(problem, outputs).cost + 1e-6


@pytest.mark.parametrize("option", ["iterations", "evaluations"])
def test_a_small_budget_is_kept_and_still_balances(option):
    result = dedkit.solve("ded6", "lambda", options={option: 3})
    assert result.feasible
    assert result.evaluations == 3


def test_a_dead_end_is_not_called_infeasible():
    slow = {"name": "slow", "p_min": 0, "p_max": 100, "c1": 9, "ramp_up": 10}
    fast = {"name": "fast", "p_min": 0, "p_max": 100, "c1": 1}
    result = dedkit.solve(dedkit.Problem(units=[slow, fast], demand=[100, 150]), "lambda")
    assert result.status == "no_solution"
    assert "40 MW short of demand in period 2" in result.reason


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        ("ed3", "G1 has valve points"),
        (two_units(first={"zones": [[50, 60]]}), "A has prohibited zones"),
        (two_units(first={"c2": -0.001}), "A has a non-convex curve"),
        ("ded100_groups", "spinning reserve or group limits"),
    ],
)
def test_what_it_cannot_do_is_refused(problem, message):
    with pytest.raises(dedkit.InputError, match=message):
        dedkit.solve(problem, "lambda")
