import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dedkit
from dedmodel.audit import audit
from dedmodel.data.objective import Objective
from dedmodel.system import System
from heuristics.population.fitness.pricing import Pricing
from heuristics.repair import Repair
from tests.random_cases import FEATURES, random_case

seeds = st.integers(0, 10_000)


def scattered(system, members, seed=0):
    return np.random.default_rng(seed).uniform(
        system.low - 50, system.high + 50, (members, *system.shape)
    )


@given(seeds, st.integers(1, 8), st.integers(1, 12))
def test_no_violation_is_reported_exactly_when_the_audit_passes(seed, units, periods):
    problem, _ = random_case(seed, units, periods)
    system = System.of(problem)
    for outputs, violation in zip(*Repair(system, sweeps=2)(scattered(system, 4)), strict=True):
        assert audit(problem, outputs).feasible == (violation == 0)


def test_nearly_every_member_is_repaired_with_all_features_at_once():
    systems = [System.of(random_case(seed, 5, 12, FEATURES)[0]) for seed in range(40)]
    assert np.mean([Repair(system)(scattered(system, 10))[1] == 0 for system in systems]) > 0.98


@pytest.mark.parametrize("case", ["ded100_groups", "ded20_reserve", "ded6_zones", "ded10_loss"])
def test_the_tight_bundled_cases_are_repaired(case):
    problem = dedkit.load(case)
    system = System.of(problem)
    repaired, _ = Repair(system)(scattered(system, 8))
    assert all(audit(problem, outputs).feasible for outputs in repaired)


@given(seeds)
def test_a_feasible_schedule_is_left_alone(seed):
    problem, outputs = random_case(seed, 4, 5)
    repaired, violation = Repair(System.of(problem))(outputs[None])
    assert violation[0] == 0
    np.testing.assert_allclose(repaired[0], outputs, rtol=0, atol=1e-9)


def test_a_small_imbalance_moves_one_unit_by_that_much():
    problem, outputs = random_case(1, 6, 1, features=())
    outputs[0, 0] += 0.01
    moves = Repair(System.of(problem))(outputs[None])[0][0] - outputs
    assert moves[moves != 0] == pytest.approx([-0.01])


def test_a_member_is_repaired_alike_in_any_company_and_the_input_is_kept():
    system = System.of(dedkit.load("ded6_zones"))
    population = scattered(system, 5)
    together, _ = Repair(system)(population)
    np.testing.assert_array_equal(Repair(system)(population[3:4])[0][0], together[3])
    np.testing.assert_array_equal(population, scattered(system, 5))


def test_an_earlier_period_makes_way_for_a_later_one():
    slow = {"name": "slow", "p_min": 0, "p_max": 100, "ramp_up": 10, "ramp_down": 10}
    fast = {"name": "fast", "p_min": 0, "p_max": 100}
    problem = dedkit.Problem(units=[slow, fast], demand=[100, 100, 100, 200])
    repaired, _ = Repair(System.of(problem))(np.tile([0.0, 100.0], (1, 4, 1)))
    assert repaired[0, :, 0] == pytest.approx([70, 80, 90, 100])


def test_what_cannot_be_met_is_reported_in_mw():
    problem = dedkit.Problem(units=[{"name": "G", "p_min": 0, "p_max": 100}], demand=[50, 130])
    assert Repair(System.of(problem))(np.zeros((1, 2, 1)))[1] == pytest.approx([30])


@given(seeds, st.sampled_from([Objective(), Objective(0, 1), Objective(1, 2.5)]))
def test_batch_pricing_agrees_with_the_audit(seed, objective):
    problem, outputs = random_case(seed, 4, 3, FEATURES)
    verdict, price = audit(problem, outputs), Pricing(System.of(problem, objective))
    expected = objective.value(verdict.cost, verdict.emission)
    assert price(outputs[None])[0] == pytest.approx(expected, rel=1e-12)
    assert expected <= price.ceiling
