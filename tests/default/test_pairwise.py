import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dedkit
from dedmodel.run import Run
from dedmodel.system import System
from heuristics.pairwise.annealing import Spell, anneal
from heuristics.pairwise.arrays import fleet_of, new_work, state_of
from heuristics.pairwise.search import PairwiseSearch
from heuristics.pairwise.splice import splice
from tests.brute_force import brute_force
from tests.random_cases import random_case


@given(st.integers(0, 10_000), st.integers(2, 7), st.integers(1, 30))
def test_hot_annealing_stays_feasible_and_keeps_its_books(seed, units, periods):
    problem, known = random_case(seed, units, periods)
    system = System.of(problem)
    fleet = fleet_of(system)
    state = state_of(system, fleet, known)
    work = new_work(units, np.random.default_rng(seed))
    anneal(fleet, state, work, Spell(0, periods, 3000, 200.0, 10.0, 1e-3))
    verdict = dedkit.check(problem, state.outputs)
    assert verdict.feasible
    assert state.costs.sum() == pytest.approx(verdict.cost, rel=1e-9)
    for kept, fresh in zip(state, state_of(system, fleet, state.outputs), strict=True):
        np.testing.assert_allclose(kept, fresh, atol=1e-5)


def test_a_spell_alters_only_its_own_periods():
    problem, known = random_case(3, 5, 12, ["valves", "ramps"])
    system = System.of(problem)
    fleet = fleet_of(system)
    state = state_of(system, fleet, known)
    anneal(fleet, state, new_work(5, np.random.default_rng(1)), Spell(4, 9, 2000, 1.0, 5.0, 1e-3))
    assert np.flatnonzero((state.outputs != known).any(axis=1)).tolist() == [4, 5, 6, 7, 8]


@pytest.mark.parametrize("seed", range(15))
def test_two_units_come_as_close_as_brute_force(seed):
    problem, known = random_case(seed, 2, 5, ["valves", "ramps", "zones", "losses", "reserve"])
    brute, search = (
        brute_force(problem, known, 150),
        PairwiseSearch(System.of(problem), known, Run()),
    )
    search.improve(Run(), 0.99 * brute, moves=20_000)
    assert search.value <= brute * (1 + 1e-5)


def test_splicing_takes_the_best_stretches_that_the_ramps_allow():
    units = [dedkit.Unit(p_min=0, p_max=10, c1=c1, ramp_up=3, ramp_down=3) for c1 in (1, 0)]
    system = System.of(dedkit.Problem(units=units, demand=[10] * 4))
    first, second, third = (
        np.column_stack([path, np.subtract(10.0, path)])
        for path in ([0, 3, 6, 9], [9, 6, 3, 0], [8, 9, 10, 10])
    )
    assert splice(system, [first, second, third])[:, 0].tolist() == [0, 3, 3, 0]
    assert splice(system, [first, third])[:, 0].tolist() == [0, 3, 6, 9]
