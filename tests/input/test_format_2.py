"""Grids, stores, outages and series in tables, and schedules that have their columns."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dedkit
from dedkit import Bus, InputError, Line, Storage, Tie
from dedkit.schedules import as_outputs
from tests.random_systems import random_system

pytestmark = pytest.mark.filterwarnings("ignore::dedkit.InputWarning")

SAMPLES = Path(__file__).parent / "version_2"
UNITS = "name,p_min,p_max,c1,bus\nCoal,20,200,10,1\nGas,0,100,30,2\n"
DAY = "time,demand\n" + "".join(f"2024-03-01 {hour:02}:00,100\n" for hour in (0, 6, 12, 18))
LINES = "From,To,X,Rating (MVA)\n1,2,0.1,80\n2,3,0.2,\n1,3,0.2,60\n"


@pytest.fixture
def folder(tmp_path):
    def load(options=(), **tables):
        for kind, text in {"units": UNITS, "demand": DAY, **tables}.items():
            if text:
                (tmp_path / f"{kind}.csv").write_text(text)
        return dedkit.load(tmp_path, **dict(options))

    return load


@pytest.mark.parametrize(
    "text",
    [
        "unit,first,last\nCoal,2,3",
        "Generator,From,To\ncoal,2024-03-01 06:00,2024-03-01 12:00",
        "unit,start,end\nCoal,01.03.2024 07:30,01.03.2024 17:59",
        "unit,start,until\nCoal,06:00,18:00",
        "unit,first period,last period\nCoal,2,2\n,3,3",
    ],
)
def test_an_outage_by_periods_or_times(folder, text):
    problem = folder(outages=text)
    assert [unit.on for unit in problem.units] == [(True, False, False, True), ()]
    assert "Coal is off in periods 2 to" in " ".join(problem.reading.notes)


def test_an_outage_may_be_partial_open_or_beyond_the_horizon(folder):
    problem = folder(
        outages="unit,first,last,available (%)\nCoal,3,,50\nGas,2024-02-20,2024-03-01,\n"
        "Coal,2024-04-01,2024-04-09,"
    )
    coal, gas = problem.units
    assert (coal.available, coal.on, gas.on) == ((200, 200, 100, 100), (), (False,) * 4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("unit,first,last\nCoal,2,5", "no period 5"),
        ("unit,first,last\nCoal,3,2", "ends before it starts"),
        ("unit,first,last\nOil,1,2", "unknown unit 'Oil'"),
        ("unit,first,last,Derating (MW)\nCoal,1,2,50", "Derating"),
    ],
)
def test_a_doubtful_outage_is_refused(folder, text, words):
    with pytest.raises(InputError, match=words):
        folder(outages=text)


@pytest.mark.parametrize(
    "text",
    [
        "period,Gas\n1,4\n2,5\n3,6\n4,7",
        "Gas ($/kWh)\n0.004\n0.005\n0.006\n0.007",
        "time,gas\n2024-03-01 18:00,7\n2024-03-01 12:00,6\n2024-03-01 06:00,5\n2024-03-01 00:00,4",
        "unit,1,2,3,4\nGas,4,5,6,7",
        "period,unit,price\n4,Gas,7\n3,Gas,6\n2,Gas,5\n1,Gas,4",
    ],
)
def test_a_series_in_its_usual_shapes(folder, text):
    assert [unit.price for unit in folder(price=text).units] == [(), pytest.approx((4, 5, 6, 7))]


def test_series_of_status_and_availability(folder):
    problem = folder(
        status="hour,Coal\n0,on\n6,off\n12,on\n18,on", available="Gas (pu)\n1\n0.5\n0.5\n1"
    )
    assert problem.units[0].on == (True, False, True, True)
    assert problem.units[1].available == (100, 50, 50, 100)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"price": "period,Gaz\n1,4\n2,5\n3,6\n4,7"}, "did you mean 'Gas'"),
        ({"price": "period,Gas\n1,4\n2,5\n3,6"}, "has 3 periods, but the case has 4"),
        ({"on": "period,Gas\n1,1\n2,maybe\n3,1\n4,1"}, "row 3.*'maybe' is neither yes nor no"),
        ({"available": "Gas\n1\n0.5\n0.5\n1"}, "shares of the capacity"),
        ({"lines": LINES.replace("X", "X (ohm)")}, "cannot convert from 'ohm'"),
        ({"lines": LINES, "buses": "name\n1\n2"}, "row 3.*unknown bus '3'"),
        ({"lines": "from,to,x,tap\n1,2,0.1,0.95"}, "'tap'"),
        ({"ties": "from,to\n1,2"}, "no column 'limit'"),
        ({"storage": "name,power,energy,standing_loss\nB,5,9,0.01"}, "standing_loss"),
        ({"links": "bus0,bus1,p_nom\n1,2,50"}, "'links.csv' is not known"),
    ],
)
def test_a_fault_in_a_new_table_is_refused(folder, tables, words):
    with pytest.raises(InputError, match=words):
        folder(**tables)


@pytest.mark.parametrize(
    "tables",
    [
        {"demand": "hour,2,3\n1,60,40\n2,70,50"},
        {"demand": "hour,bus,load\n1,2,60\n1,3,40\n2,2,70\n2,3,50"},
        {"demand": "", "bus_demand": "hour,2 (MW),3 (MW)\n1,60,40\n2,70,50"},
        {"demand": "", "bus_demand": "bus,1,2\n2,60,70\n3,40,50"},
        {"demand": "", "buses": "bus,Pd\n1,0\n2,0\n3,0", "bus_demand": "2,3\n60,40\n70,50"},
    ],
)
def test_the_demand_of_buses_in_its_usual_shapes(folder, tables):
    problem = folder(lines=LINES, **tables)
    assert problem.bus_demand.tolist() == [[0, 60, 40], [0, 70, 50]]
    assert problem.lines[1] == Line(name="L2", from_bus="2", to_bus="3", reactance=0.2)


def test_a_grid_as_other_tools_write_it(folder):
    problem = folder(
        demand="",
        buses="Bus ID,Bus Name,BaseKV,MW Load,MVAR Load,Area\n"
        "1,Abel,138,0,0,1\n2,Adams,138,97,20,1",
        lines="fbus,tbus,r,x,b,rateA,ratio,status\n1,2,0.01,0.1,0,0,0,1\n1,2,0.01,0.1,0,50,1,1\n"
        "1,2,0.01,0.1,0,50,0,0",
        ties="Name,From area,To area,Capacity (MW),Tariff\nDC,Abel,Adams,30,2",
        contingencies="L2",
    )
    assert problem.buses == (Bus(name="Abel", demand=0), Bus(name="Adams", demand=97))
    assert [(line.name, line.limit) for line in problem.lines] == [("L1", None), ("L2", 50)]
    assert problem.ties == (Tie(name="DC", from_bus="Abel", to_bus="Adams", limit=30, cost=2),)
    assert problem.contingencies == ("L2",)


def test_a_store_and_a_curtailable_source_as_people_state_them(folder):
    problem = folder(
        storage="Battery,Power (MW),Duration (h),Round-trip efficiency,Initial SOC\nB,50,4,81,50%",
        renewables="name,curtailment_cost\nWind,3",
        forecast="period,Wind\n1,4\n2,5\n3,6\n4,7",
        case="VOLL,1000",
    )
    sizes = {"charge_max": 50, "discharge_max": 50, "energy_max": 200, "energy_initial": 100}
    shares = {"charge_efficiency": 0.9, "discharge_efficiency": 0.9}
    assert problem.storage == (Storage(name="B", **sizes, **shares),)
    assert problem.columns == ("Coal", "Gas", "Wind", "B", "shed")
    assert problem.renewables[0].forecast == (4, 5, 6, 7)


def test_the_measure_tells_a_stores_power_from_its_capacity(folder):
    (store,) = folder(batteries="Name,Power (MW),Capacity (MWh),Initial SOC (%)\nB,5,20,50").storage
    assert (store.charge_max, store.energy_max, store.energy_initial) == (5, 20, 10)


def test_options_secure_a_grid_or_leave_it_out(folder):
    tables = {"lines": LINES, "demand": "bus,load\n2,60\n3,40"}
    assert folder({"contingencies": "L1, L3"}, **tables).contingencies == ("L1", "L3")
    assert folder({"contingencies": "all"}, **tables).contingencies == "all"
    assert folder({"demand": [50, 200]}, **tables).bus_demand[:, 1].tolist() == [30, 120]
    plain = folder({"network": "none"}, **tables)
    assert (plain.format_version, plain.demand) == (1, (100,))
    for options in {"network": "pglib"}, {"network": "dc"}, {"contingencies": "L9"}:
        with pytest.raises(InputError, match=next(iter(options.values()))):
            folder(options, **tables)


def test_the_sheets_of_a_template_are_valid_dataframes(tmp_path):
    problem = dedkit.load(SAMPLES / "case.json")
    frames = pd.read_excel(SAMPLES / "case.xlsx", sheet_name=None, dtype=object)
    del frames["case"]
    keys = "name", "period_hours", "shed_cost", "base_mva"
    assert dedkit.from_tables(**frames, **{key: getattr(problem, key) for key in keys}) == problem


@pytest.mark.parametrize("sample", ["case.json", "case.xlsx", "folder"])
def test_version_2_files_always_open(sample):
    problem = dedkit.load(SAMPLES / sample)
    assert len(problem.features) == 18
    assert problem.stated == dedkit.load(SAMPLES / "case.json").stated


def test_a_problem_with_nothing_new_is_saved_as_version_1(tmp_path):
    for name, version in ("ed3", 1), ("ded4_storage", 2):
        dedkit.save(name, tmp_path / "a.json")
        dedkit.save(name, tmp_path / "a")
        assert json.loads((tmp_path / "a.json").read_text())["format_version"] == version
        assert f"format_version,{version}" in (tmp_path / "a" / "case.csv").read_text()
    assert "p_max (MW),c0 ($/h),c1 ($/MWh)" in (tmp_path / "a" / "units.csv").read_text()


@pytest.mark.parametrize("name", ["period", "all", "a (MW)", "unit", "Price", "1", "#1", "x,y"])
def test_awkward_names_in_the_new_tables_read_back_equal(tmp_path, name):
    unit = {"name": name, "p_min": 0, "p_max": 9, "bus": name, "on": [True, False]}
    line = {"from_bus": name, "to_bus": "2", "reactance": 0.1}
    problem = dedkit.Problem(
        units=[unit | {"available": [0.5, 1], "price": [1, 0]}],
        buses=[{"name": name, "demand": [1, 2]}, {"name": "2", "demand": [2, 1]}],
        lines=[line | {"name": name}, line | {"name": "other"}],
        contingencies=[name],
    )
    dedkit.save(problem, tmp_path)
    assert dedkit.load(tmp_path).stated == problem.stated


def test_schedules_with_every_kind_of_column_wide_or_long(tmp_path):
    problem = dedkit.load(SAMPLES / "case.json")
    outputs = np.arange(problem.periods * len(problem.columns), dtype=float)
    frame = pd.DataFrame(outputs.reshape(problem.periods, -1), columns=problem.columns)
    frame.index = pd.RangeIndex(1, problem.periods + 1, name="period")
    long = frame.reset_index().melt("period", var_name="Unit", value_name="Output (MW)")
    for table in frame.iloc[:, ::-1], frame.T.rename_axis("name"), long[::-1].set_index("Unit"):
        table.to_csv(tmp_path / "s.csv")
        assert np.array_equal(as_outputs(problem, tmp_path / "s.csv").ravel(), outputs)
    for table in frame.iloc[:, :-1], long[: -problem.periods]:
        with pytest.raises(InputError, match=problem.columns[-1]):
            as_outputs(problem, table)
    with pytest.raises(InputError, match="has 2 periods"):
        as_outputs(problem, long[:-1])


def test_a_planted_schedule_checks_out_from_a_long_file(tmp_path):
    problem, outputs = random_system(3, 3, 2)
    rows = (
        f"{t + 1},{name},{float(outputs[t, c])!r},9\n"
        for t in range(2)
        for c, name in enumerate(problem.columns)
    )
    (tmp_path / "s.csv").write_text("period,unit,MW,cost\n" + "".join(rows))
    assert dedkit.check(problem, tmp_path / "s.csv").feasible
