import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dedkit
from dedmodel.network.threats import threats
from dedmodel.run import Run
from dedmodel.system import System
from heuristics.pairwise.annealing import Spell, anneal
from heuristics.pairwise.arrays import fleet_of, new_work
from heuristics.pairwise.chain import STRICT_FINE, Chain
from heuristics.pairwise.joint import JointLimits
from heuristics.pairwise.search import PairwiseSearch
from heuristics.pairwise.splice import Pool, splice
from tests.brute_force import brute_force
from tests.random_cases import random_case
from tests.random_systems import random_system


def seen(problem, known):
    """The system with a row for every line that can bind, in place of its network."""
    system = System.of(problem)
    bare, grid = replace(system, network=None), system.network
    if grid is None:
        return bare
    return bare.with_rows(grid.rows(threats(grid, bare, known, np.ones(known.shape[1])).checks))


def annealed(system, outputs, spell, fine, seed=1):
    """A chain after one spell, and a new one on the same schedule."""
    limits = JointLimits(system, outputs)
    fleet = fleet_of(system, limits)
    fines = np.full((system.periods, limits.count - limits.tolls), fine)
    chain = Chain(system, limits, fleet, outputs, fines)
    chain.set_fines(spell.price_scale, 0.0)
    work = new_work(system.shape[1], limits.count, np.random.default_rng(seed))
    anneal(fleet, chain.state, work, spell, np.empty((1, *system.shape)))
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
    system = seen(problem, known)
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


def wanderings(system, known, seed, count):
    """Balanced schedules near one another, some of them beyond a joint limit."""
    spell = Spell(0, system.periods, 12, 500.0, 10.0, 1e-3)
    return [annealed(system, known, spell, 1.0, seed + k)[0].outputs for k in range(count)]


@pytest.mark.parametrize("seed", range(25))
def test_splicing_finds_the_cheapest_feasible_mix(seed):
    problem, known = random_system(seed, 4, 3)
    system = seen(problem, known)
    stack = np.stack([known, *wanderings(system, known, seed, 3)])
    mixes = [stack[list(picks), range(3)] for picks in itertools.product(range(4), repeat=3)]
    spliced = splice(system, stack)
    assert dedkit.check(problem, spliced).feasible
    # Stores must agree on their energy at a joint, which rules out some feasible mixes.
    rivals = filter(system.is_feasible, stack if system.stores else mixes)
    assert system.value(spliced) <= min(map(system.value, rivals)) + 1e-6


def test_a_pool_joins_periods_from_earlier_batches():
    units = [dedkit.Unit(p_min=0, p_max=10, c1=c1, ramp_up=3, ramp_down=3) for c1 in (1, 0)]
    system = System.of(dedkit.Problem(units=units, demand=[10] * 4))
    level, early, late = (
        np.column_stack([path, np.subtract(10.0, path)])
        for path in ([4, 4, 4, 4], [0, 3, 6, 9], [9, 6, 3, 0])
    )
    pool = Pool(system, 3)
    assert pool.splice(np.stack([level, early]))[:, 0].tolist() == [0, 3, 4, 4]
    assert pool.splice(np.stack([level, late]))[:, 0].tolist() == [0, 3, 3, 0]


def test_splicing_spends_no_stored_energy_twice():
    hydro = dedkit.Storage(
        name="dam", charge_max=0, discharge_max=5, energy_max=5, energy_initial=5, energy_final=0
    )
    unit = dedkit.Unit(p_min=0, p_max=10, c1=1, price=[0, 1])
    system = System.of(dedkit.Problem(units=[unit], storage=[hydro], demand=[10, 10]))
    early = np.array([[5.0, 5.0], [10.0, 0.0]])
    assert splice(system, [early, early[::-1]]).tolist() == early[::-1].tolist()


def searched(problem, start, floor, moves, **settings):
    system = System.of(problem)
    search = PairwiseSearch(system, np.array(start, float), Run())
    search.improve(Run(), floor, moves, **settings)
    assert dedkit.check(problem, search.best).feasible
    return search


def test_a_store_lets_a_unit_rest_on_its_valve_points():
    unit = dedkit.Unit(p_min=0, p_max=200, c1=10, valve_amp=300, valve_freq=np.pi / 50)
    store = dedkit.Storage(
        name="cell", charge_max=30, discharge_max=30, energy_max=60, energy_initial=30
    )
    problem = dedkit.Problem(units=[unit], storage=[store], demand=[80, 120, 130, 70])
    search = searched(problem, [[demand, 0] for demand in problem.demand], 3_900, 20_000)
    assert search.value == pytest.approx(10 * 400)


def test_four_units_move_along_a_limit_that_blocks_every_pair():
    """A's gain needs both groups' room, which only B and C together can give to it and D."""
    units = [
        dedkit.Unit(name=name, p_min=0, p_max=10, c1=c1)
        for name, c1 in zip("ABCD", (1, 4, 4, 5), strict=True)
    ]
    groups = [{"name": pair, "units": list(pair), "p_max": 10} for pair in ("AB", "AC")]
    problem = dedkit.Problem(units=units, groups=groups, demand=20)
    assert searched(problem, [[0, 10, 10, 0]], 50, 20_000).best[0] == pytest.approx([10, 0, 0, 10])


@pytest.mark.parametrize("seed", range(12))
def test_every_kind_of_column_is_searched_to_the_proven_optimum(seed):
    problem, known = random_system(seed, 3, 3)
    proven = dedkit.solve(problem, "exact", gap=1e-4)
    search = PairwiseSearch(seen(problem, known), known, Run())
    search.improve(Run(), proven.lower_bound - 0.002 * abs(proven.cost), 30_000)
    assert search.value <= proven.cost + 1e-3 * abs(proven.cost)


def test_the_search_stops_once_its_patience_is_spent():
    units = [dedkit.Unit(p_min=0, p_max=10, c1=c1) for c1 in (1, 2)]
    search = searched(dedkit.Problem(units=units, demand=10), [[0, 10]], 9, 10**9, patience=50_000)
    assert search.value == pytest.approx(10)
    assert 50_000 <= search.moves < 100_000
