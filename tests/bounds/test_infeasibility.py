import numpy as np
import pytest

import dedkit
from dedkit import Group, Problem, Unit
from dedmodel.bounds.diagnosis import explain
from dedmodel.run import Run
from dedmodel.system import System

ZONED = [Unit(name=name, p_min=0, p_max=100, c1=1, zones=[(10, 90)]) for name in "AB"]


@pytest.mark.parametrize("method", ["auto", "exact", "miqp"])
def test_a_demand_that_falls_between_zones_is_proven_infeasible(method):
    result = dedkit.solve(Problem(units=ZONED, demand=[100, 190, 50, 100]), method)
    assert (result.status, result.cost, result.schedule) == ("infeasible", None, None)
    assert all(words in result.reason for words in ("period 3", "30 MW", "zones", "A, B"))


def test_a_ramp_that_an_earlier_period_has_used_up_is_named():
    units = [
        Unit(name="slow", p_min=0, p_max=200, c1=1, ramp_up=10, ramp_down=10),
        Unit(name="fast", p_min=0, p_max=50, c1=2),
    ]
    reason = explain(System.of(Problem(units=units, demand=[20, 20, 95, 95])), Run())
    assert reason == (
        "period 3 cannot be met: at best, generation is 15 MW short of demand, "
        "given the ramp limits of slow"
    )


def test_the_reserve_or_a_group_is_blamed_before_the_balance():
    units = [Unit(name=name, p_min=0, p_max=100, c1=1) for name in "AB"]
    short = Problem(units=units, demand=[100, 180], reserve=25)
    assert "period 2 cannot be met: at best, the reserve is 5 MW" in explain(
        System.of(short), Run()
    )
    boxed = Problem(units=units, demand=[150], groups=[Group(name="x", units=["A"], p_max=43)])
    assert "group 'x' is 7 MW above its p_max" in explain(System.of(boxed), Run())


def test_losses_that_leave_no_schedule_are_proven_to():
    problem = Problem(units=ZONED, demand=109.5, loss={"B": (1e-4 * np.eye(2)).tolist()})
    assert dedkit.solve(problem).status == "infeasible"
    assert dedkit.solve(problem.replace(demand=108.9)).status == "optimal"


def test_a_cap_below_the_least_emission_is_infeasible():
    result = dedkit.solve("ded5_loss", emission_cap=17_000)
    assert result.status == "infeasible"
    assert "17,852.96" in result.reason


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_zone_edge_exactly_one_ramp_away_is_within_reach(method):
    assert 100.1 + 20.1 < 120.2  # in floating point
    edgy = Unit(p_min=0, p_max=200, c1=1, p_initial=100.1, ramp_up=20.1, zones=[(100.1, 120.2)])
    problem = Problem(units=[edgy, Unit(p_min=0, p_max=50, c1=9)], demand=150)
    assert dedkit.solve(problem, method).cost == pytest.approx(120.2 + 9 * 29.8)


def test_running_out_of_time_is_not_a_proof():
    rng = np.random.default_rng(1)
    sizes = rng.uniform(50, 100, 40)
    units = [Unit(p_min=0, p_max=size, c1=1, zones=[(0, size)]) for size in sizes]
    result = dedkit.solve(Problem(units=units, demand=sizes[::2].sum()), time_limit=0)
    assert result.status == "no_solution"
