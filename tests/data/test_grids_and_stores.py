"""The fields of case format 2, and their audit against figures worked out on paper."""

import pickle

import numpy as np
import pandas as pd
import pytest

import dedkit
from dedkit import Bus, InputError, Line, Problem, Renewable, Storage, Tie, Unit
from dedmodel.audit import audit


def unit(name="G", **fields):
    return Unit(**{"name": name, "p_min": 0, "p_max": 200, "c1": 10} | fields)


def store(**fields):
    sizes = {"charge_max": 20, "discharge_max": 20, "energy_max": 50, "energy_initial": 10}
    return Storage(**{"name": "S"} | sizes | fields)


def triangle(**fields):
    """Equal lines, so two thirds of a transfer take the direct one."""
    lines = [Line(name=a + b, from_bus=a, to_bus=b, reactance=0.1) for a, b in ("AB", "BC", "AC")]
    buses = [Bus(name="A"), Bus(name="B"), Bus(name="C", demand=90)]
    return Problem(**{"units": [unit(bus="A")], "buses": buses, "lines": lines} | fields)


def faults(problem, *rows):
    found = audit(problem, np.array(rows, dtype=float)).violations
    return [(v.family, v.unit, v.period, round(v.size, 6), v.contingency) for v in found]


def test_flows_follow_the_reactances_and_the_shift():
    assert audit(triangle(), np.array([[90.0]])).flows == pytest.approx(np.array([[30, 30, 60]]))
    *others, direct = triangle().lines
    shifted = triangle(lines=[*others, direct.replace(shift_degrees=np.degrees(0.03))])
    assert audit(shifted, np.array([[90.0]])).flows == pytest.approx(np.array([[40, 40, 50]]))


def test_a_contingency_is_named_with_the_line_that_it_overloads():
    first, second, direct = triangle().lines
    lines = [first.replace(limit=40, emergency_limit=80), second, direct]
    assert faults(triangle(lines=lines), [90]) == []
    assert faults(triangle(lines=lines, contingencies="all"), [90]) == [("line", "AB", 1, 10, "AC")]
    assert faults(triangle(lines=lines, contingencies=["BC"]), [90]) == []


def test_the_loss_is_drawn_where_the_demand_is():
    verdict = audit(triangle(loss={"B00": 9}), np.array([[99.0]]))
    assert verdict.feasible
    assert verdict.flows == pytest.approx(np.array([[33, 33, 66]]))


def test_each_area_balances_alone():
    problem = triangle(
        lines=[], ties=[Tie(name="T", from_bus="A", to_bus="C", limit=80, cost=2)], shed_cost=100
    )
    assert problem.columns == ("G", "T", "shed:C")
    assert audit(problem, np.array([[80.0, 80, 10]])).cost == 800 + 160 + 1000
    assert {fault[:2] for fault in faults(problem, [90, 80, 0])} == {
        ("balance", "A"),
        ("balance", "C"),
    }


def test_a_total_demand_is_shared_and_an_unstated_one_follows_the_buses():
    buses = [Bus(name="A", demand=10), Bus(name="B"), Bus(name="C", demand=[30, 10])]
    assert triangle(buses=buses, demand=[80, 80]).bus_demand.tolist() == [[20, 0, 60], [40, 0, 40]]
    assert triangle().replace(buses=buses).demand == (40, 20)
    assert pickle.loads(pickle.dumps(triangle())).replace(buses=buses).demand == (40, 20)


def test_a_stores_energy_follows_its_net_output():
    lossy = store(charge_efficiency=0.9, discharge_efficiency=0.8, discharge_cost=3)
    problem = Problem(units=[unit()], demand=[50, 50], storage=[lossy], period_hours=2)
    verdict = audit(problem, np.array([[60.0, -10], [42, 8]]))
    assert verdict.energy.ravel() == pytest.approx([28, 8])
    assert verdict.costs["discharge"].sum() == 48
    assert faults(problem, [60, -10], [42, 8]) == [("energy", "S", 2, 2, None)]


def test_a_unit_that_is_off_has_no_cost_emission_reserve_or_ramp():
    out = unit("X", p_min=50, c0=7, on=[1, 0, 1], ramp_up=1, ramp_down=1, emission={"e0": 1})
    problem = Problem(units=[unit(), out], demand=[100] * 3, reserve=[0, 101, 0])
    verdict = audit(problem, np.array([[0.0, 100], [100, 0], [40, 60]]))
    assert (verdict.cost, verdict.emission) == (3014, 2)
    assert faults(problem, [0, 100], [100, 0], [40, 60]) == [("reserve", None, 2, 1, None)]


def test_prices_spill_and_availability():
    wind = Renewable(name="W", forecast=[40, 40], share=0.5, curtailment_cost=4)
    problem = Problem(units=[unit(price=[1, -2], available=30)], demand=[45, 45], renewables=[wind])
    assert audit(problem, np.array([[30.0, 15], [25, 20]])).cost == 330 + 20 + 200
    assert faults(problem, [31, 14], [24, 21]) == [
        ("limits", "G", 1, 1, None),
        ("limits", "W", 2, 1, None),
    ]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: triangle(units=[unit()]), "unit 'G': bus is missing"),
        (lambda: triangle(units=[unit(bus="Z")]), "unit 'G': unknown bus 'Z'"),
        (lambda: Problem(units=[unit(bus="A")], demand=1), "the case has no buses"),
        (lambda: Line(from_bus="A", to_bus="B", reactance=0), "reactance is 0"),
        (lambda: Tie(from_bus="A", to_bus="B", limit=-5), "allow no flow"),
        (lambda: triangle(contingencies=["AX"]), "contingencies: unknown line 'AX'"),
        (lambda: triangle(lines=triangle().lines[:2], contingencies="AB"), "splits the grid"),
        (lambda: triangle(lines=triangle().lines[:1], loss={"B00": 1}), "2 islands"),
        (lambda: triangle(buses=[Bus(name=n) for n in "ABC"], demand=5), "cannot be shared"),
        (lambda: triangle(storage=[store(name="G", bus="A")]), "duplicate name 'G'"),
        (lambda: store(energy_initial=60), r"energy_initial \(60\) is above energy_max"),
        (lambda: store(charge_efficiency=95), "charge_efficiency"),
        (lambda: Problem(units=[unit(on=[1, 0])], demand=[1] * 3), "'G': on has 2 entries"),
        (lambda: Problem(units=[unit(p_min=9, available=5)], demand=9), "set on to false"),
        (lambda: unit(zones=[(0, 1)] * 10_001), "zones: 10,001 entries; the limit is 10,000"),
        (lambda: dedkit.tile(triangle(), 2), "grid cannot be tiled"),
    ],
)
def test_a_contradiction_is_refused_by_name(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_shedding_is_refused_where_it_would_be_free():
    problem = Problem(units=[unit(emission={"e1": 1})], demand=50, shed_cost=1000)
    with pytest.raises(InputError, match="shed_cost"):
        dedkit.solve(problem, objective="emission")


def test_periods_of_uneven_length_are_refused_by_name():
    with pytest.raises(dedkit.InputError, match=r"period_hours.*uneven length"):
        dedkit.Problem(units=[{"p_min": 0, "p_max": 9}], demand=[1, 2], period_hours=[1, 2])


HOURS = pd.date_range("2030-01-01", periods=3, freq="h")


@pytest.mark.parametrize(
    ("demand_labels", "reserve_labels"),
    [(HOURS[:2], HOURS[1:]), ([1, 2], [2, 1]), (HOURS[::-1][:2], None)],
)
def test_labels_that_contradict_the_positions_are_refused(demand_labels, reserve_labels):
    demand, reserve = pd.Series([1, 2], demand_labels), pd.Series([3, 4], reserve_labels)
    with pytest.raises(InputError, match=r"demand.*from_tables"):
        Problem(units=[{"p_min": 0, "p_max": 9}], demand=demand, reserve=reserve)
    units = [{"p_min": 0, "p_max": 9}]
    agreeing = Problem(units=units, demand=demand.sort_index(), reserve=pd.Series([3, 4]))
    assert agreeing.reserve == (3, 4)
