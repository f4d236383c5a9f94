import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dedkit
from dedmodel.run import Run
from dedmodel.system import System
from heuristics.pairwise.annealing import Spell, anneal
from heuristics.pairwise.arrays import fleet_of, new_work
from heuristics.pairwise.chain import STRICT_FINE, Chain
from heuristics.pairwise.joint import JointLimits
from heuristics.pairwise.search import PairwiseSearch
from heuristics.pairwise.splice import splice
from tests.brute_force import brute_force
from tests.random_cases import random_case
from tests.random_systems import random_system


def annealed(system, outputs, spell, fine, seed=1):
    """A chain after one spell, and a new one on the same schedule."""
    limits = JointLimits(system, outputs)
    fleet = fleet_of(system, limits)
    fines = np.full((system.periods, limits.count - limits.tolls), fine)
    chain = Chain(system, limits, fleet, outputs, fines)
    chain.set_fines(spell.price_scale, 0.0)
    work = new_work(system.shape[1], limits.count, np.random.default_rng(seed))
    anneal(fleet, chain.state, work, spell)
    return chain, Chain(system, limits, fleet, chain.outputs, fines), fleet.movable


def assert_same_books(chain, fresh, movable):
    for kept, new in zip(chain.state[:-1], fresh.state[:-1], strict=True):
        np.testing.assert_allclose(kept[:, movable], new[:, movable], atol=1e-5)
    if fresh.state.joint is not None:
        np.testing.assert_allclose(chain.state.joint.room, fresh.state.joint.room, 1e-12, 1e-7)


@given(st.integers(0, 10_000), st.integers(2, 7), st.integers(1, 30))
def test_hot_annealing_stays_feasible_and_keeps_its_books(seed, units, periods):
    problem, known = random_case(seed, units, periods)
    spell = Spell(0, periods, 3000, 200.0, 10.0, 1e-3)
    chain, *others = annealed(System.of(problem), known, spell, STRICT_FINE, seed)
    verdict = dedkit.check(problem, chain.outputs)
    assert verdict.feasible
    assert chain.value == pytest.approx(verdict.cost, rel=1e-9)
    assert_same_books(chain, *others)


@given(st.integers(0, 10_000), st.integers(2, 5), st.integers(1, 8), st.booleans())
def test_low_fines_break_only_joint_limits_and_the_chain_knows(seed, units, periods, edges):
    problem, known = random_system(seed, units, periods, edges=edges)
    system = System.of(problem)
    chain, *others = annealed(system, known, Spell(0, periods, 2000, 200.0, 10.0, 1e-3), 1.0, seed)
    assert_same_books(chain, *others)
    outputs = chain.outputs
    if system.is_feasible(outputs):
        assert chain.value == pytest.approx(system.value(outputs), rel=1e-8)
    else:
        assert chain.value == np.inf
        assert np.abs(system.surplus(outputs)).max() < 1e-6
        assert system.steps.excess(system, outputs).max(initial=0) < 1e-6


def test_a_spell_alters_only_its_own_periods():
    problem, known = random_case(3, 5, 12, ["valves", "ramps"])
    chain, *_ = annealed(System.of(problem), known, Spell(4, 9, 2000, 1.0, 5.0, 1e-3), 1.0)
    assert np.flatnonzero((chain.outputs != known).any(axis=1)).tolist() == [4, 5, 6, 7, 8]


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
