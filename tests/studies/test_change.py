import warnings
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dedkit
from dedkit import InputError, InputWarning, Problem, change

FUELS = [
    {"fuel": "gas", "p_min": 0, "p_max": 50, "c1": 10, "valve_amp": 5, "valve_freq": 0.1},
    {"fuel": "oil", "p_min": 50, "p_max": 100, "c1": 20},
]
DAY = Problem(
    demand=[100, 200, 150],
    units=[
        {"name": "G1", "p_min": 10, "p_max": 200, "c1": 10, "ramp_up": 80, "emission": {"e1": 2}},
        {"name": "St. Ann 1.2", "p_min": 0, "p_max": 100, "fuels": FUELS},
        {"name": "loss", "p_min": 0, "p_max": 50, "cost_curve": [[0, 0], [50, 1000]]},
    ],
    groups=[{"name": "G1", "units": ["G1", "loss"], "p_max": 220}],
    renewables=[{"name": "wind", "forecast": 20}],
    storage=[
        {"charge_max": 5, "discharge_max": 5, "energy_max": 20, "energy_initial": 10},
    ],
    loss={"B0": [0.01, 0.02, 0.03]},
)
GRID = Problem(
    buses=[{"name": "1", "demand": [10, 30]}, {"name": "2", "demand": [30, 10]}],
    lines=[
        {"from_bus": "1", "to_bus": "2", "reactance": 0.1, "limit": 50, "reverse_limit": 40},
        {"from_bus": "1", "to_bus": "2", "reactance": 0.2},
    ],
    ties=[{"from_bus": "1", "to_bus": "2", "limit": 5}],
    units=[{"name": "1", "bus": "1", "p_min": 0, "p_max": 200, "c1": 1}],
)


@pytest.mark.parametrize(
    ("text", "field", "expected"),
    [
        ("demand=-10%", lambda p: p.demand, (90, 180, 135)),
        ("demand=120", lambda p: p.demand, (120, 120, 120)),
        ("demand=[120, 130]", lambda p: p.demand, (120, 130)),
        ("demand[1,3]=+10%", lambda p: p.demand, (110, 200, 165)),
        ("demand[2-3]=[1, 2]", lambda p: p.demand, (100, 1, 2)),
        ("reserve[2]=30", lambda p: p.reserve, (0, 30, 0)),
        ("G1.c1=+20%", lambda p: p.units[0].c1, 12),
        ("G1.on[2-3]=false", lambda p: p.units[0].on, (True, False, False)),
        ("G1.available[2]=-50%", lambda p: p.units[0].available, (200, 100, 200)),
        ("G1.price[3]=-4", lambda p: p.units[0].price, (0, 0, -4)),
        ("G1.ramp_up=none", lambda p: p.units[0].ramp_up, None),
        ("G1.zones=[[20, 30]]", lambda p: p.units[0].zones, ((20, 30),)),
        ("*.ramp_up=50", lambda p: [u.ramp_up for u in p.units], [50, 50, 50]),
        ("*.ramp_up=-50%", lambda p: [u.ramp_up for u in p.units], [40, None, None]),
        ("G*.ramp_down=9", lambda p: [u.ramp_down for u in p.units], [9, None, None]),
        ("St. Ann 1.2.c1=+10%", lambda p: [f.c1 for f in p.units[1].fuels], [11, 22]),
        ("*.valve_amp=0", lambda p: "valve points" in p.features, False),
        ("*.fuels.oil.c1=25", lambda p: [f.c1 for f in p.units[1].fuels], [10, 25]),
        ("St*.fuels.1.c1=15", lambda p: [f.c1 for f in p.units[1].fuels], [15, 20]),
        ("loss.cost_curve=+10%", lambda p: p.units[2].cost_curve, ((0, 0), (50, 1100))),
        ("loss.p_max=40", lambda p: p.units[2].p_max, 40),
        ("loss.B0=+100%", lambda p: p.loss.B0, (0.02, 0.04, 0.06)),
        ("loss=none", lambda p: (p.loss, len(p.units)), (None, 3)),
        ("groups.G1.p_max=210", lambda p: (p.groups[0].p_max, p.units[0].p_max), (210, 200)),
        ("*.emission.e1=-50%", lambda p: [u.emission.e1 for u in p.units if u.emission], [1]),
        ("loss.e1=3", lambda p: p.units[2].emission.e1, 3),
        ("wind.share=0", lambda p: p.renewable_output.sum(), 0),
        ("wind.forecast[2]=0", lambda p: p.renewables[0].forecast, (20, 0, 20)),
        ("store1.energy_final=+50%", lambda p: p.storage[0].energy_final, 15),
        ("store1=none", lambda p: p.storage, ()),
        ("shed_cost=1e3", lambda p: p.shed_cost, 1000),
        ('renewables=[{"forecast": 7}]', lambda p: p.renewable_output.tolist(), [7, 7, 7]),
        ("name=a=b", lambda p: p.name, "a=b"),
    ],
)  # fmt: skip
def test_a_change_sets_what_it_names(text, field, expected):
    assert field(change(DAY, [text])) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("demand", "TARGET=VALUE"),
        ("demnd=5", "did you mean 'demand'"),
        ("G11.c1=5", "did you mean 'G1'"),
        ("G1.ramp_upp=5", "did you mean 'ramp_up'"),
        ("*.ramp_upp=5", "did you mean 'ramp_up'"),
        ("G1.emission.e7=5", "field of G1.emission"),
        ("c1=5", "say whose"),
        ("units.c1=5", "units.*.c1"),
        ("*.limit=5", "the case has none"),
        ("G1.p_max=150", "units.G1.p_max or groups.G1.p_max"),
        ("*.p_max=-10%", "ambiguous"),
        ("demand=90%", "-10% leaves 90%"),
        ("demand=+50", "relative"),
        ("demand=1,000", "a number"),
        ("demand=nan", "a number"),
        ("demand[0]=5", "1 to 3"),
        ("demand[2-4]=5", "1 to 3"),
        ("demand[1-2]=[5]", "1 values for 2 periods"),
        ("units.G1.p_max[2]=5", "available can vary"),
        ("G1.ramp_down=-10%", "not stated"),
        ("G1.c2=+10%", "changes nothing"),
        ("reserve=+10%", "changes nothing"),
        ("*.c1=+10%", "loss.cost_curve"),
        ("loss.c1=5", "both state the cost"),
        ("G1.on=maybe", "true or false"),
        ("wind=0", "name one of its fields"),
        ("units.G1.p_min=300", "G1: p_min (300) is above p_max (200)"),
        ("units.G1=none", "unknown unit 'G1'"),
    ],
)
def test_a_doubtful_change_is_refused(text, words):
    with pytest.raises(InputError) as refusal:
        change(DAY, [text])
    assert words in str(refusal.value)


def test_changes_apply_in_order_and_are_validated_together():
    changed = change(DAY, ["units.G1.p_min=300", "G1.available[1]=350", "units.G1.p_max=+100%"])
    assert changed.units[0].available == (350, 400, 400)
    assert change(DAY, ["demand=+100%", "demand=-25%"]).demand == (150, 300, 225)


def test_python_values_need_no_text():
    changed = change(DAY, {"G1.on[2]": False, "demand": np.array([1, 2, 3]), "loss": None})
    assert (changed.units[0].on, changed.demand, changed.loss) == ((1, 0, 1), (1, 2, 3), None)


@pytest.mark.parametrize("problem", [GRID, GRID.replace(demand=[80, 20])], ids=["by bus", "total"])
def test_demand_on_a_grid_is_in_mw_however_it_was_stated(problem):
    before = problem.bus_demand
    assert change(problem, ["demand=-10%"]).bus_demand == pytest.approx(0.9 * before)
    assert change(problem, ["*.demand=-10%"]).bus_demand == pytest.approx(0.9 * before)
    mixed = change(problem, ["demand=+100%", "2.demand[2]=7"]).bus_demand
    assert mixed.ravel() == pytest.approx([*2 * before.ravel()[:3], 7])


def test_lines_ties_and_contingencies():
    changed = change(GRID, ["L2.limit=30", "1.c1=4", "contingencies=L1,L2", "ties.*.limit=+20%"])
    assert (changed.lines[1].flow_range, changed.ties[0].limit) == ((-30, 30), 6)
    assert (changed.units[0].c1, changed.contingencies) == (4, ("L1", "L2"))


@pytest.mark.parametrize(
    ("text", "words"), [("L1.limit=60", "L1.reverse_limit"), ("1.c1=1", "changes nothing")]
)
def test_a_change_with_less_effect_than_it_seems_earns_a_warning(text, words):
    with pytest.warns(InputWarning, match=words):
        change(GRID, [text])


def test_a_grid_that_was_left_out_is_named_in_a_refusal():
    flat = Problem(demand=GRID.demand, units=[GRID.units[0].replace(bus=None)])
    with pytest.raises(InputError, match="--network"):
        change(flat.read_with(grid=lambda: GRID), ["L2.limit=5"])


def targets(record, prefix=""):
    for name, value in record:
        yield prefix + name
        for item in value if isinstance(value, tuple) else [value]:
            if hasattr(item, "replace") and not isinstance(item, str):
                yield from targets(item, f"{prefix}{name}." + "*." * isinstance(value, tuple))


VALUES = ["0", "7", "-3", "+10%", "-200%", "none", "true", "[]", "[1]", "[[1]]", '["a"]', "{}"]
VALUES += ["[null]", "[1, 2]", '[{"a": 1}]', "1e999", "+1e999%", "all", "", 5, None, [[1, 2], [3]]]


@pytest.mark.parametrize("problem", [DAY, GRID], ids=["day", "grid"])
@settings(max_examples=150)
@given(data=st.data())
def test_any_change_gives_a_valid_problem_or_a_refusal(problem, data):
    paths = st.sampled_from(sorted(set(targets(problem))))
    target = data.draw(paths)
    one = st.tuples(
        st.just(target) | paths, st.sampled_from(["", "", "[2]"]), st.sampled_from(VALUES)
    )
    pairs = [
        (path + periods, value) for path, periods, value in data.draw(st.lists(one, max_size=3))
    ]
    with suppress(InputError), warnings.catch_warnings(action="ignore", category=InputWarning):
        changed = change(problem, pairs)
        assert Problem(**changed.model_dump()) == changed


def test_every_command_takes_set(cli, tmp_path):
    done = cli("convert", "ed3", tmp_path / "low.json", "--set", "demand=-10%", "--set", "G1.c0=0")
    low = dedkit.load(tmp_path / "low.json")
    assert (done.code, low.demand, low.units[0].c0) == (0, (765,), 0)
    assert cli("solve", "ed3", "--set", "G9.c1=1").code == 2


def test_a_whole_record_is_added_or_replaced_by_its_name():
    line = '{"from_bus": "1", "to_bus": "2", "reactance": 0.3}'
    changed = change(GRID, [f"lines.new={line}", "new.limit=7", f"lines.L1={line}"])
    found = [(line.name, line.reactance, line.limit) for line in changed.lines]
    assert found == [("L1", 0.3, None), ("L2", 0.2, None), ("new", 0.3, 7)]
    unit = dedkit.Unit(bus="2", p_min=0, p_max=5, c1=3)
    changed = change(GRID, {"units.peaker": unit, "units.peaker.emission": {"e1": 2}})
    assert changed.units[1] == unit.replace(name="peaker", emission={"e1": 2})
    with pytest.raises(InputError, match="charge_max"):
        change(GRID, {"storage.new": {"bus": "1"}})


def test_a_remark_on_a_change_reaches_the_result():
    with pytest.warns(InputWarning, match="changes nothing"):
        changed = change(GRID, {"L1.limit": 50})
    assert "L1.limit=50 changes nothing" in dedkit.solve(changed).notes[0]
