"""The quick proofs of infeasibility."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dedkit import Problem
from dedmodel.bounds.screening import screen
from dedmodel.system import System
from tests.random_cases import random_case


def fleet(demand, first=None, **fields):
    unit = {"p_min": 50, "p_max": 400, "c1": 10, "ramp_up": 100, "ramp_down": 80}
    units = [unit | {"name": "A"} | (first or {}), unit | {"name": "B"}]
    return System.of(Problem(units=units, demand=demand, **fields))


def group(**limits):
    return {"groups": [{"name": "north", "units": ["A"], **limits}]}


@pytest.mark.parametrize(
    ("system", "words"),
    [
        (
            fleet([300] * 16 + [520]),
            "rises 220 MW into period 17, and all units together can ramp 200: 20 MW short",
        ),
        (fleet([600, 430]), "falls 170 MW into period 2, and all units together can ramp 160"),
        (
            fleet([100, 300, 500], {"p_max": 200}),
            "rises 400 MW from period 1 to period 3, and all units together can ramp 350",
        ),
        (
            fleet([700, 810, 900]),
            "period 2, and all together can supply 800 (capacity): 10 MW short",
        ),
        (fleet(90), "must supply 100 (minimum output): 10 MW too much"),
        (fleet(700, {"p_initial": 100}), "(A held back by ramp limits): 100 MW short"),
        (
            fleet(300, {"p_initial": 500}),
            "A cannot ramp from its initial 500 MW to its limits of 50 to 400 MW by period 1: 20",
        ),
        (
            fleet(300, {"p_initial": 200, "zones": [[100, 330]]}),
            "outside its prohibited zones by period 1: 20 MW short",
        ),
        (
            fleet([400, 500, 560], {"p_initial": 100, "zones": [[150, 300]]}),
            "period 3, and all together can supply 550 (A held back",
        ),
        (
            fleet(790, loss={"B": [[1e-4, 0], [0, 1e-4]]}),
            "768 after losses (capacity): 22 MW short",
        ),
        (
            fleet(700, reserve=130),
            "130 MW of spinning reserve, and all units together can hold 100",
        ),
        (fleet(200, {"reserve_max": 5}, reserve=360), "can hold 355"),
        (
            fleet(600, **group(p_max=150)),
            "group north (A) may give at most 150 MW in period 1, but demand leaves it 200: 50 MW",
        ),
        (fleet(200, **group(p_min=170)), "demand leaves it only 150"),
        (fleet(200, **group(p_max=40)), "its units must give 50"),
        (fleet([300, 300, 300, 900]).window(2, 4), "period 4"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_the_reason_names_the_period_the_family_and_the_shortfall(system, words):
    assert words in screen(system)


@pytest.mark.parametrize(
    "system",
    [
        fleet([100, 300, 500, 700, 800, 640]),
        fleet(800 + 9e-7),
        fleet(700, reserve=100),
        fleet([400, 650, 800], {"p_initial": 150, "zones": [[150, 300]], "ramp_up": 150}),
        fleet(300, {"p_initial": 200.1, "ramp_up": 0.2, "ramp_down": 0, "zones": [[90, 200.3]]}),
    ],
)
def test_a_problem_that_is_only_just_feasible_passes(system):
    assert screen(system) is None


@pytest.mark.filterwarnings("ignore::dedkit.InputWarning")
@settings(max_examples=300)
@given(st.integers(0, 100_000), st.integers(1, 4), st.integers(3, 6))
def test_it_never_fires_on_a_feasible_problem_or_on_a_window_of_one(seed, units, periods):
    problem, outputs = random_case(seed, units, periods)
    system = System.of(problem)
    assert screen(system) is None
    assert screen(system.window(1, periods - 1, outputs[0], outputs[-1])) is None


@pytest.mark.filterwarnings("ignore::dedkit.InputWarning")
@given(st.integers(0, 100_000))
def test_it_never_fires_when_losses_are_wild_and_every_ramp_is_tight(seed):
    rng = np.random.default_rng(seed)
    outputs = 50.0 + np.cumsum(rng.choice([-10, 10], (5, 3)), axis=0)
    matrix = rng.normal(size=(3, 3)) * rng.choice([1e-4, 5e-3])
    matrix += matrix.T
    demand = outputs.sum(axis=1) - ((outputs @ matrix) * outputs).sum(axis=1)
    units = [
        {"p_min": p.min(), "p_max": p.max(), "ramp_up": 10, "ramp_down": 10} for p in outputs.T
    ]
    problem = Problem(units=units, demand=demand, loss={"B": matrix.tolist()})
    assert screen(System.of(problem)) is None
