import signal
import sys

import numpy as np
import pytest

import dedkit
from dedkit import Problem, Unit
from dedmodel.run import Run
from dedmodel.system import System
from hybrid.default import polish, start
from hybrid.default.recipes import auto
from tests.random_cases import FEATURES, random_case

OPTIMA = {
    "ed3": 8234.0717, "ed13_1800": 17963.8292, "ed13_2520": 24169.9177, "ed40": 121412.5355,
    "ed6_zones": 15449.8995, "ed15_zones": 32704.4501, "ed140": 1658002.7254,
    "ed10_multifuel": 623.8266, "ed10_multifuel_unit_origin": 623.8224, "ded6": 313405.4078,
    "ded6_zones": 313588.6869, "ded10_linear": 85011, "ded20_reserve": 99100.0784,
    "ded100_groups": 666853.1877,
}  # fmt: skip


def quickly(problem, **settings):
    system = System.of(problem)
    outcome = auto(system, Run(effort=0.05, **settings))
    assert dedkit.check(problem, outcome.outputs).feasible
    return system.value(outcome.outputs), outcome


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("name", OPTIMA)
def test_static_and_convex_cases_are_solved_to_proven_optimality(name, method):
    result = dedkit.solve(name, method)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(OPTIMA[name], rel=1e-6)
    assert result.prices.shape == (result.problem.periods, 2)


def test_ded10_beats_the_published_record_with_a_proven_gap():
    result = dedkit.solve("ded10")
    assert result.lower_bound < 1_016_119.03
    assert result.cost < 1_016_276
    assert result.gap < 0.0017
    assert result.prices_are_local
    assert result.history.best.dropna().is_monotonic_decreasing
    assert result.history.bound.dropna().is_monotonic_increasing


def test_the_same_seed_gives_the_same_schedule_on_any_number_of_cores():
    problem = dedkit.load("ded30")
    one, two, other = (
        quickly(problem, seed=seed, threads=threads)[1].outputs
        for seed, threads in ((1, 1), (1, 2), (2, 2))
    )
    assert np.array_equal(one, two)
    assert not np.array_equal(one, other)


@pytest.mark.parametrize("seed", range(8))
def test_every_feature_works_with_every_other(seed):
    problem, known = random_case(seed, 6, 8, FEATURES)
    value, outcome = quickly(problem)
    assert outcome.bound <= value < dedkit.check(problem, known).cost
    assert value - outcome.bound < 0.02 * value


@pytest.mark.parametrize("factor", [1e-3, 1e3])
def test_the_scale_of_the_costs_does_not_matter(factor):
    problem = dedkit.load("ded5")
    keys = "c0", "c1", "c2", "valve_amp"
    units = [u.replace(**{key: factor * getattr(u, key) for key in keys}) for u in problem.units]
    assert quickly(problem.replace(units=units))[0] == pytest.approx(42524.2785 * factor, rel=2e-5)


def test_the_milp_finds_a_start_where_repair_finds_none(monkeypatch):
    sizes = [97, 61, 83, 59, 71, 67, 89, 53, 79, 73]
    units = [Unit(p_min=0, p_max=size, c1=1, zones=[(0, size)]) for size in sizes]
    monkeypatch.setattr(start, "Repair", lambda _: lambda members: (members, np.ones(1)))
    result = dedkit.solve(Problem(units=units, demand=[97 + 59 + 53, 61 + 83]))
    assert (result.status, result.cost) == ("optimal", pytest.approx(353))


def test_a_warm_start_is_never_made_worse_and_need_not_be_feasible():
    good = dedkit.solve("ed40")
    assert dedkit.solve("ed40", time_limit=0, warm_start=good.schedule).cost <= good.cost + 1e-6
    assert dedkit.solve("ed40", warm_start=np.zeros((1, 40))).status == "optimal"


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("name", ["ded10_loss", "ded6", "ded100"])
def test_no_time_at_all_still_gives_a_feasible_schedule(name, method):
    result = dedkit.solve(name, method, time_limit=0)
    assert result.status == "feasible"
    assert result.lower_bound <= result.cost


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_ctrl_c_returns_the_best_so_far(method):
    sent = []

    def interrupt_once(progress):
        if progress.best < 1_020_000 and not sent:
            sent.append(progress.best)
            signal.raise_signal(signal.SIGINT)

    result = dedkit.solve("ded10", method, time_limit=3600, progress=interrupt_once)
    assert result.interrupted
    assert result.cost <= sent[0] + 1e-3
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_without_ipopt_the_answers_stand_and_a_note_says_what_was_skipped(monkeypatch):
    monkeypatch.setitem(sys.modules, "cyipopt", None)
    result = dedkit.solve("ded5_loss", gap=0.014)
    assert result.cost < 43_018
    assert "refinement was skipped" in result.notes[0]
    assert result.prices.energy.notna().all()
    pytest.importorskip("pyscipopt")
    assert dedkit.solve("ed3", "exact", solver="scip").cost == pytest.approx(OPTIMA["ed3"])


def test_a_huge_limit_does_not_spoil_the_bound():
    valved = [Unit(p_min=0, p_max=size, c1=10, valve_amp=50, valve_freq=0.1) for size in (80, 100)]
    problem = Problem(units=[Unit(p_min=0, p_max=1e9, c1=100), *valved], demand=[133, 370, 50])
    assert dedkit.solve(problem).status == "optimal"


def test_a_lone_periods_price_is_the_slope_of_its_optimal_cost():
    problem = dedkit.load("ed3")
    here, above = (dedkit.solve(problem.replace(demand=d), gap=1e-7) for d in (850, 850.1))
    assert here.prices.energy[1] == pytest.approx((above.cost - here.cost) / 0.1, rel=1e-3)


def test_a_wider_gap_counts_as_optimal():
    result = dedkit.solve("ded10", gap=0.01)
    assert result.status == "optimal"
    assert 1e-6 < result.gap <= 0.01


def test_miqp_ignores_valve_points_but_reports_the_true_cost():
    problem = dedkit.load("ed3")
    result = dedkit.solve(problem, "miqp")
    smooth = problem.replace(units=[unit.replace(valve_amp=0) for unit in problem.units])
    assert result.lower_bound == pytest.approx(dedkit.solve(smooth).cost, rel=1e-6)
    assert result.cost == pytest.approx(dedkit.check(problem, result.schedule).cost)
    assert result.cost > OPTIMA["ed3"] + 100
    assert result.status == "feasible"


def test_an_emission_cap_is_met_and_bounded():
    problem = dedkit.load("ded5_loss")
    result = dedkit.solve(problem.replace(demand=problem.demand[:6]), emission_cap=3500)
    assert result.emission <= 3500 + 1e-6
    assert result.gap < 0.05


def test_a_long_horizon_is_refined_window_by_window(monkeypatch):
    monkeypatch.setattr(polish, "_WINDOW", 50)
    _, outcome = quickly(dedkit.load("deed10"))
    assert outcome.prices.energy.shape == (24,)
    assert not outcome.notes


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"method": "exakt"}, "did you mean 'exact'"),
        ({"time_limit": -1}, "time_limit"),
        ({"seed": 1.5}, "seed"),
        ({"gap": float("nan")}, "gap"),
        ({"objective": "emision"}, "did you mean 'emission'"),
        ({"objective": "emission"}, "no unit has emission data"),
        ({"solver": "scip"}, "exact and miqp"),
        ({"options": {"population": 5}}, "no option 'population'"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(dedkit.InputError, match=words):
        dedkit.solve("ed3", **settings)


def test_no_time_at_all_still_gives_a_schedule_with_stores():
    assert dedkit.solve("ded10_storage", time_limit=0).feasible


@pytest.mark.parametrize("demand", [500, 850, 1000])
def test_the_hull_price_is_the_slope_of_the_fleets_convex_hull(demand):
    problem = dedkit.load("ed3").replace(demand=demand)
    prices, curves = np.linspace(7, 12, 1001), System.of(problem).curves
    dual = prices * demand
    for (piece,) in curves:
        outputs = np.union1d(piece.knots(), np.linspace(piece.low, piece.high, 500))
        dual += (piece.value(outputs) - prices[:, None] * outputs).min(axis=1)
    hull_price = dedkit.solve(problem).hull_prices.energy[1]
    assert hull_price == pytest.approx(prices[dual.argmax()], rel=0.005)
