"""Rolling horizons, fronts and comparisons of days with stores, grids, outages and shedding."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dedkit
from dedkit import Bus, InputError, Line, Problem, Storage, Unit
from tests.random_systems import random_system

GAS = Unit(name="gas", p_min=0, p_max=100, c1=10, c2=0.01)
FULL = Storage(name="battery", charge_max=40, discharge_max=40, energy_max=40, energy_initial=40)
CLEAN = Unit(name="clean", p_min=0, p_max=100, c1=30, c2=0.01, emission={"e1": 0.2})
COAL = Unit(name="coal", p_min=0, p_max=100, c1=10, c2=0.01, emission={"e1": 1})
OPTIONS = {"auto": None, "de": {"evaluations": 400}}


def triangle(units, demand, limit, **fields):
    """Two thirds of the first unit's output, and a third of the second's, cross the line AC."""
    lines = [Line(name=a + b, from_bus=a, to_bus=b, reactance=0.1) for a, b in ("AB", "BC", "AC")]
    return Problem(
        units=[unit.replace(bus=bus) for unit, bus in zip(units, "AB", strict=False)],
        buses=[Bus(name="A"), Bus(name="B"), Bus(name="C", demand=demand)],
        lines=[*lines[:2], lines[2].replace(limit=limit)],
        **fields,
    )


# In each, the last four periods can put 10 MWh into the battery between them.
LATE = [50, 50, 50, 50, 100, 90, 100, 100]
HARD_TO_REFILL = {
    "no spare supply": Problem(units=[GAS], demand=LATE, storage=[FULL]),
    "outage": Problem(
        units=[GAS, GAS.replace(name="spare", on=[True] * 4 + [False] * 4)],
        demand=LATE,
        storage=[FULL],
    ),
    "line": triangle([GAS.replace(p_max=300)], LATE, 200 / 3, storage=[FULL.replace(bus="C")]),
    "contingency": triangle(
        [GAS.replace(p_max=300)], LATE, 100, storage=[FULL.replace(bus="C")], contingencies=["AB"]
    ),
    "ramp": Problem(units=[GAS.replace(ramp_up=5)], demand=[50] * 8, storage=[FULL]),
}


def test_stored_energy_is_carried_over_and_refilled_in_time():
    day = Problem(units=[GAS], demand=[50] * 5, storage=[FULL.replace(charge_max=20)])
    result = dedkit.solve(day, window=1)
    assert result.energy["battery"].tolist() == pytest.approx([0, 0, 0, 20, 40], abs=1e-4)
    assert not result.notes


@pytest.mark.parametrize("method", OPTIONS)
@pytest.mark.parametrize("limit", HARD_TO_REFILL)
def test_the_final_energy_is_reached_whatever_limits_late_charging(limit, method):
    result = dedkit.solve(HARD_TO_REFILL[limit], method, window=1, options=OPTIONS[method])
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert result.energy["battery"].iloc[-1] == pytest.approx(40)
    assert method == "de" or "in one piece" in result.notes[-1]


def test_a_step_back_leaves_earlier_windows_as_short_sighted_as_they_were():
    day = Problem(units=[GAS], demand=[50, 50, 50, 50, 50, 100], storage=[FULL])
    result = dedkit.solve(day, window=1)
    assert result.schedule["battery"].tolist() == pytest.approx([40, 0, 0, 0, -40, 0], abs=1e-4)
    assert "periods 5 to 6" in result.notes[-1]
    assert len(result.prices) == 6


@pytest.mark.parametrize("method", OPTIONS)
def test_a_final_energy_that_no_schedule_reaches_is_proven_so(method):
    empty = FULL.replace(energy_initial=0, energy_final=40)
    day = Problem(units=[GAS], demand=[90, 90, 90, 100], storage=[empty])
    result = dedkit.solve(day, method, window=1, options=OPTIONS[method])
    assert result.status == "infeasible"
    assert "battery" in result.reason


def test_water_that_every_evening_needs_is_found_in_few_solves():
    water = FULL.replace(charge_max=0, energy_max=200, energy_initial=200, energy_final=0)
    season = Problem(units=[GAS], demand=[50, 105] * 40, storage=[water])
    solves = []

    def counted(search):
        solves.append(search)
        search.repair_and_evaluate(search.sample(1))

    assert dedkit.solve(season, counted, window=2).feasible
    assert len(solves) < 15


@pytest.mark.parametrize("window", [1, 2, 3])
def test_no_ramp_applies_across_an_outage_at_the_edge_of_a_window(window):
    slow = GAS.replace(ramp_up=10, ramp_down=10, p_min=20, on=[True, True, False, True, True])
    result = dedkit.solve(Problem(units=[slow, CLEAN], demand=[80, 80, 80, 70, 95]), window=window)
    assert result.schedule["gas"].tolist() == pytest.approx([80, 80, 0, 70, 80], abs=1e-4)


def test_windows_under_a_cap_shed_nothing_that_could_be_served():
    day = Problem(units=[COAL, CLEAN], demand=[20, 20, 180], shed_cost=1000)
    result = dedkit.solve(day, emission_cap=115, window=1)
    assert result.emission <= 115 + 1e-6
    assert result.schedule["shed"].max() == pytest.approx(0, abs=1e-4)


def test_windows_shed_to_keep_a_cap_that_needs_it():
    day = Problem(units=[COAL], demand=[50, 50], shed_cost=1000)
    result = dedkit.solve(day, emission_cap=80, window=1)
    assert result.schedule["shed"].sum() == pytest.approx(20, abs=1e-4)


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.integers(1, 2), st.integers(0, 1))
def test_a_feasible_day_with_stores_always_rolls_to_its_end(seed, window, lookahead):
    features = ["ramps", "storage", "outages", "curtailment", "prices", "contingencies"]
    problem, _ = random_system(seed, periods=5, features=features[: 5 + seed % 2])
    rolled = dedkit.solve(problem, window=window, lookahead=lookahead, threads=1)
    assert rolled.status == "feasible"
    assert dedkit.check(problem, rolled.schedule).feasible


def test_a_front_keeps_the_lines_and_uses_the_store_and_the_wind():
    wind = {"name": "wind", "bus": "C", "forecast": [80, 0], "curtailment_cost": 0}
    battery = FULL.replace(bus="C", energy_initial=0)
    day = triangle([COAL, CLEAN], [20, 120], 40, renewables=[wind], storage=[battery])
    front = dedkit.pareto(day, 3)
    # The battery moves 40 of the wind's 60 spare MWh. Of the last 80, the line lets coal give 40.
    assert front.table["emission"].iloc[[0, -1]].tolist() == pytest.approx([48, 16], abs=1e-3)
    assert len(front) == 3
    for point in front:
        assert np.abs(point.flows["AC"]).max() <= 40 + 1e-6
        assert point.curtailed["wind"].sum() == pytest.approx(20, abs=1e-3)


def test_the_points_of_a_straight_front_are_evenly_spaced():
    day = Problem(units=[COAL.replace(c2=0), CLEAN.replace(c2=0)], demand=100)
    assert dedkit.pareto(day, 3).table["emission"].tolist() == pytest.approx([100, 60, 20], abs=8)


def test_shedding_is_refused_wherever_emission_alone_is_minimised():
    day = Problem(units=[COAL, CLEAN], demand=[50, 50], shed_cost=1000)
    for study in (
        lambda: dedkit.pareto(day),
        lambda: dedkit.solve(day, objective="emission", window=1),
        lambda: dedkit.compare(day, ["de"], objective="emission", jobs=1),
        lambda: dedkit.what_if(day, {"demand": "-10%"}, objective="emission"),
    ):
        with pytest.raises(InputError, match="shed_cost"):
            study()


def test_a_comparison_on_a_secure_grid_with_a_store_lies_above_its_bound():
    day = HARD_TO_REFILL["contingency"].replace(shed_cost=500)
    comparison = dedkit.compare(day, ["de", "pso-sqp"], 2, evaluations=200, jobs=1)
    summary, optimum = comparison.summary.set_index("method"), dedkit.solve(day).cost
    assert summary["feasible_runs"].tolist() == [2, 2]
    assert summary["lower_bound"].tolist() == pytest.approx([optimum] * 2)
    assert summary.loc["pso-sqp", "best"] == pytest.approx(optimum)
    assert summary.loc["de", "best"] >= optimum - 1e-3
