"""The bounds by boxes, raw and with a poor ceiling, so that no good schedule masks a fault."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import dedkit
from dedmodel.bounds.boxes.chain import Chain
from dedmodel.bounds.boxes.statement import state
from dedmodel.bounds.lagrangian.ascent import Lagrangian, Stage
from dedmodel.bounds.lagrangian.marginals import hand_over
from dedmodel.data.objective import Objective
from dedmodel.errors import InputWarning
from dedmodel.run import Outcome, Run
from dedmodel.system import System
from hybrid.grid import on_grid
from tests.brute_force import brute_force
from tests.random_cases import random_case
from tests.random_systems import random_system

RUN, RECORDS = Run(threads=1), Path(__file__).parents[2] / "benchmarks" / "records"


def as_methods_see(problem, *objective):
    """With a row for each line that can bind."""
    seen = []
    on_grid(lambda system, _: seen.append(system) or Outcome(), System.of(problem, *objective), RUN)
    return seen[0]


def chain_of(system, ceiling, sweeps, rebated=False):
    """Its ceiling is never lowered. Any prices will do, so these are rough."""
    lagrangian, rebates = Lagrangian(system), None
    lagrangian.ascend(RUN, [Stage(32, 12, 0.3, 0.03)])
    if rebated:
        dual = lagrangian.rigorous_dual(RUN, 64)
        rebates = hand_over(dual, lagrangian.prices, lagrangian.outputs, abs(ceiling) / 100)
    chain = Chain(state(system, lagrangian.prices, 1e-7 * abs(ceiling), rebates), ceiling, 3, RUN)
    for _ in range(sweeps):
        chain.care /= 30 if chain.sweep(RUN) else 1
        if chain.size > 20_000 * len(system.names):
            break
    return chain


@pytest.mark.parametrize("seed", range(24))
def test_the_chain_rises_to_the_optimum_and_no_further(seed):
    units, periods, points = [(2, 4, 200), (3, 1, 80), (3, 3, 10), (2, 6, 200)][seed % 4]
    problem, known = random_case(seed, units, periods)
    system, brute = System.of(problem), brute_force(problem, known, points)
    bound = chain_of(system, system.value(known), 16).bound
    assert bound <= brute * (1 + 1e-9)
    assert bound >= brute * (1 - 0.02 / points**0.5)  # the grid misses the optimum by a little


@pytest.mark.parametrize("seed", range(60))
def test_every_feasible_schedule_keeps_a_box_that_does_not_overstate_it(seed):
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        problem, known = random_system(seed, 3, 4, edges=seed % 2 == 0)
    cap = dedkit.check(problem, known).emission if seed % 5 == 0 else None
    system = as_methods_see(problem, Objective(1.0, 0.0, cap))
    # Limits drawn close about the schedule leave an unsound bound nowhere to hide.
    reach = np.random.default_rng(seed).choice([0.01, 1, 30, 1000])
    low, high = np.maximum(system.low, known - reach), np.minimum(system.high, known + reach)
    system, value = replace(system, low=low, high=high), system.value(known)
    chain = chain_of(system, value + 1e-5 * abs(value), 6, rebated=seed % 3 == 0)
    assert max(chain.bound, *chain.through(known)) <= value + 1e-8 * abs(value)


@pytest.mark.parametrize("name", ["ded5", "ded5_loss"])
def test_from_a_poor_ceiling_the_bound_meets_the_record_and_does_not_pass_it(name):
    problem = dedkit.load(name)
    record = dedkit.check(problem, RECORDS / f"{name}.csv").cost
    bound = chain_of(System.of(problem), 1.002 * record, 14).bound
    assert record * (1 - 1e-3) <= bound <= record
