"""No solver's tolerance, dropped coefficient or mistake becomes a proof."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

import dedkit
from dedmodel.network.watch import Watch
from dedmodel.run import Run
from dedmodel.solvers import continuous, quadratic
from dedmodel.solvers.arrays.duality import dual_bound, refutes
from dedmodel.solvers.arrays.program import Products, Program
from dedmodel.solvers.arrays.ranges import implied_bounds
from dedmodel.solvers.arrays.scaling import Scaling
from dedmodel.solvers.arrays.switches import with_least_switches
from dedmodel.solvers.continuous import solve_continuous
from dedmodel.solvers.engine import Engine
from dedmodel.solvers.highs import run_highs
from dedmodel.solvers.incremental import Incremental
from dedmodel.system import System
from hybrid.lazy_lines import relax

seeds = st.integers(0, 10_000)


def program(costs, low, high, rows, row_low, row_high, squares=None):
    arrays = [np.array(part, float) for part in (low, high, row_low, row_high)]
    made = Program(
        *arrays[:2],
        np.zeros(len(low), bool),
        *arrays[2:],
        csr_array(np.vstack([rows, costs]) * 1.0),
    )
    if squares is None:
        return made
    each = np.arange(len(low))
    return replace(made, products=Products(np.full(len(low), len(rows)), each, each, squares))


def merit_order(seed):
    """Units from kW to tens of GW at prices from 1e-3 to 1e9, and the least cost by sorting."""
    rng = np.random.default_rng(seed)
    high = 10.0 ** rng.integers(-4, 3) * rng.uniform(10, 400, 6)
    costs = 10.0 ** rng.choice([-3, 1, 1, 6, 9], 6) * rng.choice([1, 1.001, 1.2], 6)
    order, best, marginal = np.argsort(costs), np.zeros(6), rng.integers(6)
    best[order[:marginal]] = high[order[:marginal]]
    best[order[marginal]] = rng.uniform(0.1, 0.9) * high[order[marginal]]
    return program(costs, [0] * 6, high, [[1] * 6], [best.sum()], [best.sum()]), costs @ best


@given(seeds, st.sampled_from(["LP", "QP", "MILP"]))
def test_penalties_and_small_units_leave_the_optimum_and_its_proof_intact(seed, kind):
    lp, optimum = merit_order(seed)
    if kind == "QP":
        squares = 1e-11 * lp.costs / lp.high
        lp = program(lp.costs, lp.low, lp.high, [[1] * 6], lp.row_low, lp.row_high, squares)
    if kind == "MILP":  # a binary lets the first unit run
        rows = [[1] * 6 + [0], [1] + [0] * 5 + [-lp.high[0]]]
        limits = [*lp.row_low, -np.inf], [*lp.row_high, 0]
        lp = program([*lp.costs, 0], [0] * 7, [*lp.high, 1], rows, *limits)
        lp = replace(lp, integer=np.arange(7) == 6)
    found = run_highs(lp, Run(), gap=5e-7) if kind == "MILP" else solve_continuous(lp, Run())
    assert found.is_proven and found.bound <= optimum * (1 + 1e-9)
    assert found.objective == pytest.approx(optimum, rel=2e-6)


def test_a_quick_milps_bound_is_checked_by_a_second_solve(monkeypatch):
    """The first solve is made to lose the branch in which the cheap unit runs."""
    start_from, engines = Engine.start_from, []

    def losing_a_branch(engine, start):
        if not engines:
            engine.set_bounds(np.array([2]), np.zeros(1), np.zeros(1))
        engines.append(engine)
        start_from(engine, start)

    monkeypatch.setattr(Engine, "start_from", losing_a_branch)
    lp = program([10, 20, 1], [0] * 3, [9, 9, 1], [[1, 1, 0], [1, 0, -9]], [5, -np.inf], [5, 0])
    found = run_highs(replace(lp, integer=np.arange(3) == 2), Run(), start=np.array([0, 5.0, 0]))
    assert (found.objective, found.bound) == pytest.approx((51, 51))


def test_nearly_parallel_rows_of_a_milp_are_not_merged():
    """Two planes under the losses, which touch them almost at the one feasible point."""
    rows = [
        [0, 1, 1, -1, 0],
        [-1, 0, 1, 0, 0],
        [0, 0.0043704304341249294, -0.0044497136300911642, 1, 0],
        [0, 0.0043704302043757158, -0.0044497126558471663, 1, 0],
    ]
    row_low = 41484.429608468025, -747.29730182461185, 9.5159000038052852, 9.5159064438098255
    row_high = 41484.429608668026, 1e-7, np.inf, np.inf
    low = 11281.9, 18430.8, 11281.9, -1553.4, 0
    high = 14001.910630872486, 28175.173776257732, 13254.613329147875, 1553.4, 1
    lp = program([62.7, -6.1, 64.9, 0, 29142], low, high, rows, row_low, row_high)
    found = run_highs(replace(lp, integer=np.arange(5) == 4), Run())
    assert found.values[1:3] == pytest.approx(high[1:3])


@pytest.mark.parametrize(("dearer", "penalty"), [(10.01, 1e6), (12, 1e9)])
def test_penalty_units_do_not_hide_the_cheapest(dearer, penalty):
    prices = dearer, 10, penalty, penalty, penalty
    units = [{"p_min": 0, "p_max": 200, "c1": price} for price in prices]
    result = dedkit.solve(dedkit.Problem(units=units, demand=150))
    assert (result.status, result.cost) == ("optimal", pytest.approx(1500))


def planted(seed):
    """Rows with coefficients of every size, around a point that meets them."""
    rng = np.random.default_rng(seed)
    high = 10.0 ** rng.integers(-6, 9, 5)
    x = high * rng.choice([0, 0.3, 1], 5)
    rows = rng.normal(size=(3, 5)) * 10.0 ** rng.choice([-14, -10, -3, 0], (3, 5))
    room = 1e-15 * np.abs(rows) @ x
    return program(rng.normal(size=5), [0] * 5, high, rows, rows @ x - room, rows @ x + room), x


@given(seeds)
def test_dropping_small_coefficients_cuts_off_no_point(seed):
    lp, x = planted(seed)
    scaling = Scaling(lp)
    rows = scaling.rows(lp.linear[:-1], lp.row_low, lp.row_high, smallest=1e-6)
    values = rows.matrix @ (x / scaling.units)
    noise = 1e-14 * (abs(rows.matrix) @ (x / scaling.units) + np.abs(rows.low))
    assert (np.abs(rows.matrix.data) > 1e-6).all()
    assert (rows.low - noise <= values).all() and (values <= rows.high + noise).all()


@given(seeds)
def test_no_multipliers_refute_a_feasible_lp_or_bound_it_too_high(seed):
    (lp, x), rng = planted(seed), np.random.default_rng(seed)
    lp = replace(lp, high=np.where(rng.random(5) < 0.3, np.inf, lp.high))
    low, high = implied_bounds(lp)
    assert (low <= x).all() and (x <= high).all()
    for size in 1e-3, 1, 1e12:
        duals = size * rng.normal(size=3)
        assert not refutes(lp, lp.middle(), duals)
        assert dual_bound(lp, lp.middle(), duals) <= lp.rows(x)[-1] + 1e-12 * np.abs(lp.costs) @ x


@pytest.mark.parametrize("squares", [None, np.ones(2)])
@pytest.mark.parametrize("scale", [1e-3, 1, 1e6])
def test_an_infeasible_program_is_refuted(scale, squares):
    limits = [3 * scale, -np.inf], [np.inf, -2 * scale]
    lp = program([1, 1], [0, 0], [np.inf, 2 * scale], [[1, 1], [1, -1]], *limits, squares)
    assert solve_continuous(lp, Run()).bound == np.inf


@pytest.mark.parametrize("whole", [False, True])
def test_a_mistaken_infeasible_from_highs_is_not_believed(whole, monkeypatch):
    solve, lies = Engine.solve, iter(["infeasible"])
    monkeypatch.setattr(Engine, "solve", lambda *given: next(lies, None) or solve(*given))
    lp = program([1, 2], [0, 0], [2, 2], [[1, 1]], [3], [3])
    found = run_highs(replace(lp, integer=np.full(2, whole)), Run())
    assert (found.status, found.objective) == ("optimal", pytest.approx(4))


def test_a_variable_without_bounds_does_not_spoil_the_bound():
    rows = [[1, 1, 0], [1, 0, -0.3]]
    limits = [3, -np.inf], [3, 0]
    qp = program([1, 2, 0], [0, 0, -np.inf], [2, 2, np.inf], rows, *limits, np.array([1.0, 1, 0]))
    assert solve_continuous(qp, Run()).is_proven


@given(seeds, st.booleans())
def test_adding_rows_one_by_one_gives_the_answer_to_all_at_once(seed, curved):
    rng = np.random.default_rng(seed)
    squares = rng.uniform(0.01, 0.1, 6) if curved else None
    whole = program(rng.uniform(5, 30, 6), [0] * 6, [100] * 6, [[1] * 6], [300], [300], squares)
    solver = Incremental(whole)
    for place, size in zip(itertools.count(1), (1e-4, 1, 1e3)):
        solver.solve(Run())
        row = size * rng.normal(size=(1, 6))
        limits = np.array([-np.inf]), row.sum(axis=1) * 50 + size
        assert solver.add_rows(row, *limits) == range(place, place + 1)
        whole = whole.with_rows(row, *limits)
    solver.set_bounds(np.array([2]), np.array([45.0]), np.array([55.0]))
    found, afresh = solver.solve(Run()), solve_continuous(solver.program, Run())
    assert found.is_proven and whole.admits(found.values) and 45 <= found.values[2] <= 55
    assert found.objective == pytest.approx(afresh.objective)
    assert found.row_duals == pytest.approx(afresh.row_duals, rel=1e-4, abs=1e-3)


def test_a_long_qp_is_solved_in_a_process_that_an_interruption_ends(monkeypatch):
    monkeypatch.setattr(quadratic, "_SECONDS_PER_ENTRY", 1e3)
    qp, run = program([1, 2], [0, 0], [2, 2], [[1, 1]], [3], [3], np.ones(2)), Run()
    assert quadratic.run_piqp(qp, run).values == pytest.approx([1.75, 1.25])
    watched = quadratic.watched
    monkeypatch.setattr(
        quadratic, "watched", lambda *given: run.monitor.interrupted.set() or watched(*given)
    )
    stopped = quadratic.run_piqp(qp, run)
    assert (stopped.status, stopped.values) == ("limit", None)


@given(st.integers(0, 10**6))
def test_shrinking_a_big_m_admits_the_same_whole_points(seed):
    rng = np.random.default_rng(seed)
    matrix = np.column_stack([rng.normal(size=(7, 2)), rng.choice([-1e6, -50, 1, 50, 1e6], 7)])
    limits = rng.normal(size=6) + matrix[:-1, 2] * rng.integers(0, 2, 6)
    above = rng.random(6) < 0.5
    rows = np.where(above, limits, -np.inf), np.where(above, np.inf, limits)
    low, high, whole = np.array([-1.0, 0, 0]), np.ones(3), np.arange(3) == 2
    program = Program(low, high, whole, *rows, csr_array(matrix))
    shrunk = with_least_switches(program)
    for x in rng.uniform(low, high, (20, 3)):
        x[2] = x[2].round()
        assert shrunk.excesses(x).clip(0) == pytest.approx(program.excesses(x).clip(0), abs=1e-8)
        assert shrunk.rows(x)[-1] == program.rows(x)[-1]


@pytest.mark.parametrize("case", ["ded10_grid39", "ded30_grid118"])
def test_piqp_alone_solves_the_relaxation_of_a_congested_grid(case, monkeypatch):
    monkeypatch.setattr(continuous, "_solvers_for", lambda _: [quadratic.run_piqp])
    system = System.of(dedkit.load(case))
    outcome = relax(replace(system, network=None), Watch(system.network), Run())
    assert outcome.prices and not outcome.prices.local
