import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dedkit
from dedmodel.audit import audit
from dedmodel.run import Outcome, Run
from dedmodel.system import System
from hybrid import grid, lazy_lines
from tests.grid.small import line, meshed, triangle

STEP = 0.01  # MW, for finite differences


def with_more(problem, key, number, **changes):
    records = list(getattr(problem, key))
    records[number] = records[number].replace(**changes)
    return problem.replace(**{key: records})


def test_a_full_line_splits_the_prices():
    result = dedkit.solve(triangle(period_hours=0.5))
    assert (result.status, result.cost) == ("optimal", pytest.approx(3300 / 2))
    assert list(result.flows.iloc[0]) == pytest.approx([10, 70, 80])
    assert list(result.bus_prices.iloc[0]) == pytest.approx([10, 40, 70])
    assert list(result.line_prices.iloc[0]) == pytest.approx([0, 0, 90])


def with_islands(problem):
    """G loses its line, and a tie joins it to A."""
    tie = {"from_bus": "G", "to_bus": "A", "limit": 15, "cost": 1}
    return problem.replace(lines=problem.lines[:-1], ties=[tie])


def with_shedding(problem):
    units = [unit.replace(p_max=200 if unit.bus in "AB" else 10) for unit in problem.units]
    return problem.replace(units=units, shed_cost=90)


STORE = {"bus": "E", "charge_max": 30, "discharge_max": 30, "energy_max": 20, "energy_initial": 5}
VARIANTS = {
    "plain": lambda problem: problem,
    "contingencies": lambda problem: problem.replace(contingencies="all"),
    "tie": lambda p: p.replace(ties=[{"from_bus": "B", "to_bus": "F", "limit": 20, "cost": 2}]),
    "losses": lambda problem: problem.replace(loss={"B": 4e-4 * np.eye(7)}),
    "islands": with_islands,
    "shedding": with_shedding,
    "store": lambda problem: problem.replace(storage=[STORE | {"charge_efficiency": 0.9}]),
    "half hours": lambda problem: problem.replace(period_hours=0.5, reserve=300),
}


@pytest.mark.parametrize("variant", VARIANTS)
@settings(max_examples=2)
@given(seed=st.integers(0, 10_000), bus=st.integers(0, 6))
def test_prices_are_the_slopes_of_the_cost(variant, seed, bus):
    problem = VARIANTS[variant](meshed(seed))
    result, energy = dedkit.solve(problem), STEP * problem.period_hours

    def assert_slope(price, changed):
        less, more = (dedkit.solve(changed(d)).cost - result.cost for d in (-STEP, STEP))
        assert -less / energy - 0.005 <= price <= more / energy + 0.005

    demand = np.array(problem.buses[bus].demand)
    assert_slope(
        result.bus_prices.iloc[1, bus],
        lambda d: with_more(problem, "buses", bus, demand=demand + np.array([0, d])),
    )
    k = 2 + result.line_prices.iloc[:, 2:].sum().argmax()
    assert_slope(
        -result.line_prices.iloc[:, k].sum(),
        lambda d: with_more(problem, "lines", k, limit=problem.lines[k].limit + d),
    )


def test_each_island_has_its_own_price_and_a_dead_one_has_none():
    buses = [{"name": "A"}, {"name": "B"}, {"name": "C", "demand": 150}, {"name": "D"}]
    tie = {"from_bus": "A", "to_bus": "C", "limit": 100, "cost": 1}
    result = dedkit.solve(triangle(buses=buses, lines=[line("BC")], ties=[tie]))
    assert result.cost == pytest.approx(100 * 11 + 50 * 40)
    assert list(result.bus_prices.iloc[0]) == pytest.approx([10, 40, 40, np.nan], nan_ok=True)


def test_a_bus_that_sheds_all_its_demand_has_the_price_of_shedding():
    buses = [{"name": "A"}, {"name": "B", "demand": 400}, {"name": "C", "demand": 5}]
    result = dedkit.solve(triangle(limit=20, buses=buses, shed_cost=1000))
    assert result.schedule["shed:C"].iloc[0] == pytest.approx(5)
    assert result.bus_prices["C"].iloc[0] == pytest.approx(1000)


def test_all_contingencies_leave_out_a_spur_and_say_so():
    result = dedkit.solve(meshed(3, contingencies="all"))
    assert result.status == "optimal" and result.cost > dedkit.solve(meshed(3)).cost
    assert any("split an island: CG" in note for note in result.notes)


@pytest.mark.parametrize("method", ["auto", "de"])
def test_infeasible_names_the_line_the_period_and_the_contingency(method):
    result = dedkit.solve(triangle([70, 95, 70], contingencies=["BC"]), method)
    assert result.status == "infeasible"
    for words in "period 2", "line 'AC' after the loss of 'BC'", "15 MW":
        assert words in result.reason


def test_infeasible_names_the_area_that_is_short_and_its_tie():
    buses = [{"name": "A"}, {"name": "B"}, {"name": "C", "demand": [10, 100]}]
    tie = {"name": "link", "from_bus": "A", "to_bus": "C", "limit": 40}
    assert dedkit.solve(triangle(buses=buses, lines=[line("AB")], ties=[tie])).reason == (
        "period 2 cannot be met: at best, bus 'C' is 60 MW short, given the limits of tie 'link'"
    )


def test_a_contingency_that_changes_nothing_is_not_blamed():
    buses = [{"name": "A"}, {"name": "B"}, {"name": "C"}, {"name": "D", "demand": 50}]
    lines = [line("AB"), line("BC"), line("AC"), line("CD", limit=30)]
    reason = dedkit.solve(triangle(buses=buses, lines=lines, contingencies="all")).reason
    assert reason == "period 1 cannot be met: at best, line 'CD' is overloaded by 20 MW"


def test_the_overloads_named_are_those_of_the_whole_grid(monkeypatch):
    """AC alone proves it infeasible, and relieving AC overloads BC."""
    monkeypatch.setattr(lazy_lines, "_ROWS_PER_ROUND", 1)
    lines = [line("AB"), line("BC", limit=60), line("AC", limit=40)]
    reason = dedkit.solve(triangle(lines=lines)).reason
    assert sum(map(float, re.findall(r"overloaded by ([\d.]+) MW", reason))) == pytest.approx(50)


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("auto", {"gap": 0.02}),
        ("miqp", {}),
        ("ipopt", {}),
        ("miqp", {"window": 1}),
        ("de", {"options": {"evaluations": 200}}),
    ],
)
def test_every_method_keeps_the_lines_among_valve_points(method, settings):
    problem = meshed(5, valves=True, contingencies=["AD"])
    result = dedkit.solve(problem, method, **settings)
    assert result.feasible and result.cost >= dedkit.solve(meshed(5, contingencies=["AD"])).cost
    assert result.evaluations in (None, 200)
    assert method == "de" or result.bus_prices.shape == (2, 7)


@pytest.mark.parametrize(("evaluations", "rounds"), [(None, 2), (50, 1)])
def test_a_line_that_was_not_foreseen_is_added_or_repaired(monkeypatch, evaluations, rounds):
    monkeypatch.setattr(grid, "_MOST_ROWS", 0)
    problem = triangle(lines=[line("AB", limit=20), line("BC"), line("AC")])
    seen, run = [], Run()

    def contrary(system, run):
        """Uses the dear unit as far as it knows it may."""
        seen.append(len(system.rows.names))
        outputs = np.array([[60.0, 90.0] if len(seen) > 1 else [0.0, 150.0]])
        run.record(-1.0 if len(seen) == 1 else system.value(outputs))
        return Outcome(outputs, evaluations=evaluations)

    cheaper = [unit.replace(c1=10, c2=0.1) for unit in problem.units]
    outcome = grid.on_grid(contrary, System.of(problem.replace(units=cheaper)), run)
    assert seen == [0, 1][:rounds] and audit(problem, outcome.outputs).feasible
    assert outcome.evaluations == evaluations and run.monitor.history[-1].best > 0
