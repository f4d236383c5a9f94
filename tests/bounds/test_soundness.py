"""A bound is a proof. These take each bound raw, before any solver compares it with a schedule."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dedkit
from dedmodel.bounds.consensus.sweeps import Consensus
from dedmodel.bounds.lagrangian.ascent import ROUGH, Lagrangian
from dedmodel.bounds.lagrangian.domains import domains_below
from dedmodel.bounds.lagrangian.dual import Multipliers
from dedmodel.data.curves import Piece
from dedmodel.data.objective import Objective
from dedmodel.model.piecewise.form import build_piecewise
from dedmodel.model.piecewise.segments import Segment
from dedmodel.run import Run
from dedmodel.solvers.modelled import solve_highs
from dedmodel.system import System
from tests.brute_force import brute_force
from tests.random_cases import FEATURES, random_case

SHAPES = (2, 4, 120), (3, 1, 80), (3, 2, 10), (2, 3, 120), (1, 3, 2)  # units, periods, grid points
with (Path(__file__).parents[2] / "benchmarks" / "targets.csv").open() as file:
    TARGETS = {row["case"]: float(row["known_feasible_cost"]) for row in csv.DictReader(file)}


def ascended(system):
    lagrangian = Lagrangian(system)
    lagrangian.ascend(Run(), ROUGH)
    return lagrangian


def consensus_after(system, lagrangian, ceiling, halvings):
    consensus = Consensus(system, lagrangian.prices, lagrangian.outputs, ceiling)
    for _ in range(halvings):
        consensus.sweep(Run())
        consensus.halve_cells()
    for _ in range(3):
        consensus.sweep(Run())
    return consensus


def holds(domains, outputs):
    return all(
        any(low - 1e-7 <= output <= high + 1e-7 for low, high in domains[unit][period])
        for (period, unit), output in np.ndenumerate(outputs)
    )


@pytest.mark.parametrize("seed", range(200))
def test_no_bound_exceeds_brute_force_and_exact_matches_it(seed):
    units, periods, points = SHAPES[seed % len(SHAPES)]
    problem, known = random_case(seed, units, periods)
    brute, system = brute_force(problem, known, points), System.of(problem)
    result = dedkit.solve(problem, "exact", threads=1)
    assert result.status == "optimal"
    assert result.cost <= brute * (1 + 1.1e-6)

    least, lagrangian = min(brute, result.cost) * (1 + 1e-8), ascended(system)
    assert lagrangian.prove(Run(), 32) <= least
    assert lagrangian.prove(Run(), 700) <= least
    # With a ceiling far above the optimum, the consensus cannot lean on knowing it.
    assert consensus_after(system, lagrangian, 1.01 * brute, 2).bound <= least
    assert solve_highs(build_piecewise(system), Run(), gap=1e-3).bound <= least


@pytest.mark.parametrize("seed", range(40))
def test_any_prices_bound_any_feasible_schedule_and_keep_it_in_the_domains(seed):
    problem, known = random_case(seed, 4, 5, FEATURES)
    verdict, rng = dedkit.check(problem, known), np.random.default_rng(seed)
    system = System.of(problem, Objective(1.0, 0.3, verdict.emission))
    # Bounds drawn close about the schedule leave an unsound bound nowhere to hide.
    reach = rng.choice([0.01, 1, 30])
    low, high = np.maximum(system.low, known - reach), np.minimum(system.high, known + reach)
    system = replace(system, low=low, high=high)
    lagrangian, value = ascended(system), system.value(known)
    if seed % 2:
        energy, reserve, rows = rng.normal(0, 20, (3, 5))
        lagrangian.prices = Multipliers(energy, abs(reserve), rows[:, None], np.array(rng.random()))
    assert lagrangian.prove(Run(), 2000) <= value + 1e-7
    dual = lagrangian.rigorous_dual(Run(), 200)
    assert holds(domains_below(dual, lagrangian.prices, lagrangian.outputs, value), known)
    consensus = consensus_after(system, lagrangian, value, 2)
    assert consensus.bound <= value + 1e-7
    assert holds(consensus.domains(), known)


@pytest.mark.parametrize("name", TARGETS)
def test_no_bound_exceeds_a_known_feasible_cost(name):
    system, known = System.of(dedkit.load(name)), TARGETS[name]
    lagrangian = ascended(system)
    assert 0.97 * known <= lagrangian.prove(Run(), 2000) <= known + 1e-4
    if len(system.units) <= 15:
        assert consensus_after(system, lagrangian, 1.001 * known, 2).bound <= known + 1e-4


def test_the_bounds_reach_the_gaps_that_the_docs_rest_on():
    system = System.of(dedkit.load("ded10"))
    assert ascended(system).prove(Run(), 4096) >= TARGETS["ded10"] * (1 - 0.0017)
    assert dedkit.solve("ded5").gap <= 0.005


@given(
    st.floats(0, 200), st.floats(0, 80), st.floats(-0.05, 0.3), st.floats(0, 400),
    st.floats(0.02, 0.2), st.sampled_from([0.0, 2.0]), st.floats(0, 1),
)  # fmt: skip
def test_a_segments_lines_lie_below_its_piece(low, width, c2, amp, freq, exp_amp, touch):
    piece = Piece(low, low + width, 10.0, 5.0, c2, amp, freq, 3.0, exp_amp, 0.02)
    whole = Segment(piece, [low + touch * width])
    for segment in whole, *whole.split(piece.knots()):
        for output in np.linspace(segment.piece.low, segment.piece.high, 41):
            assert segment.estimate(output) <= piece.value(output) + 1e-7
