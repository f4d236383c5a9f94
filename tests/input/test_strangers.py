"""Tables as other people write them: each is read rightly, or refused with a fix that works."""

import io
import re
import runpy
import shlex
import tomllib
import zipfile
from pathlib import Path

import openpyxl
import pytest

import dedkit
from dedkit import InputError

pytestmark = pytest.mark.filterwarnings("ignore::dedkit.InputWarning")

BASE = {"Name": ("Ash", "Elm"), "Pmax": (200, 100), "c1": (20, 30)}
STRANGERS = tomllib.loads(Path(__file__).with_name("strangers.toml").read_text(encoding="utf-8"))
OPTIONS = re.compile(r"""(--column ("[^"]*"|'[^']*') ?)+""")


@pytest.fixture
def load(tmp_path):
    def read(units, demand=150, **options):
        (tmp_path / "units.csv").write_text(units, encoding="utf-8")
        if isinstance(demand, str):
            (tmp_path / "day.csv").write_text(demand, encoding="utf-8")
            demand = tmp_path / "day.csv"
        return dedkit.load(tmp_path / "units.csv", demand=demand, **options)

    return read


def table(columns, without=()):
    """Two units, with these columns added to the usual ones."""
    merged = {key: cells for key, cells in (BASE | columns).items() if key not in without}
    rows = [merged, *zip(*merged.values(), strict=True)]
    return "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in rows)


def refusal(load, *arguments, **options):
    with pytest.raises(InputError) as caught:
        load(*arguments, **options)
    return str(caught.value)


def fixes(message):
    return [shlex.split(text)[0] for text in re.findall(r"""--column ("[^"]*"|'[^']*')""", message)]


def values(problem, field):
    return [getattr(unit, field) for unit in problem.units]


@pytest.mark.parametrize("stranger", STRANGERS.values(), ids=list(STRANGERS))
def test_a_table_is_read_rightly_at_once_or_with_the_options_offered(load, stranger):
    files, columns = (stranger.get("units", table({})), stranger.get("demand", 150)), []
    if stranger.get("asks"):
        offers = filter(None, map(OPTIONS.search, refusal(load, *files).splitlines()))
        columns = [fix for offer in offers for fix in fixes(offer[0])]
    problem = load(*files, columns=columns)
    for field, expected in stranger["expected"].items():
        if field == "on":
            assert list(map(list, values(problem, field))) == expected
        else:
            found = getattr(problem, field, None) or values(problem, field)
            assert found == pytest.approx(expected, rel=1e-4)


def test_a_row_for_each_day_and_a_column_for_each_hour(load):
    rows = [
        ["Date", *range(1, 25), "Peak"],
        *([f"2024-03-0{d}", *range(d, d + 25)] for d in (1, 2)),
    ]
    problem = load(table({}), "\n".join(",".join(map(str, row)) for row in rows))
    assert problem.demand == (*range(1, 25), *range(2, 26))
    assert problem.period_labels[25] == "2024-03-02 01:00"


def test_a_switch_of_some_equipment_is_not_the_units_status(load):
    assert "'off' may bear" in refusal(load, table({"Duct firing": ("on", "off")}))


def test_a_reserve_may_be_a_share_of_the_demand(load):
    assert load(table({}), "Load,Reserve (% of load)\n100,5\n200,10").reserve == (5, 20)


@pytest.mark.parametrize(
    ("field", "headings"),
    [
        ("p_max", "Capacity; Installed capacity (MW); MaxGen; p_nom; Net capacity [MW]; MW"),
        ("p_max", "Rated power; Existing_Cap_MW; Maximum generation limit; PMax MW; Size (MW)"),
        ("p_max", "Nameplate Capacity (MW); EcoMax; Upper limit; Available capacity (MW); Pg,max"),
        ("p_min", "Min stable level; MinMW; Minimum load (MW); Technical minimum; Pi min; MSG"),
        ("p_max", "Net dependable capacity (MW); MCR (MW); Offered MW; Design capacity; HSL"),
        ("c0", "Standby cost ($/h); Running cost ($/h); Cost at zero output; cp0_eur"),
        ("c1", "Tariff ($/MWh); Grenzkosten (€/MWh); usd_per_mwh; Energy charge"),
        ("ramp_up", "Max up (MW/h); Positive gradient (MW/h); Response rate (MW/h)"),
        ("ramp_down", "Max decline (MW/h); Down (MW/h); Run-down rate"),
        ("c0", "No-load ($/h); NoLoadCost; Fixed cost (€/h); Constant term; Standing charge"),
        ("c0", "Idle cost (Rs/hr); Fixed O&M ($/h); no_load_cost_usd_per_h; Fixed cost (a)"),
        ("c1", "Cost; Marginal cost (£/MWh); SRMC; Offer price; Price; $/MWh; Fuel cost"),
        ("c1", "marginal_cost_eur_mwh; Variable cost; Running cost (zł/MWh); Bid; Linear term"),
        ("c2", "Quadratic coefficient; marginal_cost_quadratic; c2 ($/MW²h); Quad ($/(MW)^2h)"),
        ("ramp_up", "Max increase (MW/h); RampUp; Up ramp limit; Loading rate; Ramp (up)"),
        ("ramp_down", "Max decrease; Ramp_Dn; Ramp rate; Gradient (MW/h); Ramp up/down (MW/hr)"),
        ("p_initial", "Previous output (MW); P0; Initial generation; Last hour MW; Current output"),
        ("reserve_max", "Max spinning reserve; Reserve capability (MW)"),
    ],
)
def test_a_field_answers_to_the_usual_headings(load, field, headings):
    for heading in headings.split("; "):
        replaced = {"p_max": "Pmax", "c1": "c1"}.get(field)
        problem = load(table({heading: (60, 40)}, without=[replaced]))
        assert values(problem, field) == [60, 40], heading
        assert repr(heading) in problem.reading.notes[0]


@pytest.mark.parametrize(
    ("columns", "field", "expected"),
    [
        ({"Min load (%)": (40, 25)}, "p_min", [80, 25]),
        ({"Minimum (% of capacity)": (40, 25)}, "p_min", [80, 25]),
        ({"Min load": ("40%", "25 MW")}, "p_min", [80, 25]),
        ({"p_min_pu": (0.4, 0.25)}, "p_min", [80, 25]),
        ({"Pmin (kW)": (500, 0), "Pmax": ("2 MW", "1 MW")}, "p_min", [0.5, 0]),
        ({"Ramp (%/min)": (0.5, 2)}, "ramp_down", [60, 120]),
        ({"Ramp per min": ("1%", "2%")}, "ramp_up", [120, 120]),
        ({"ramp_limit_up": (0.2, "")}, "ramp_up", [40, None]),
        ({"Ramp Rate MW/Min": (2, "inf")}, "ramp_up", [120, None]),
        ({"Variable O&M ($/MWh)": (2, 3)}, "c1", [22, 33]),
        ({"VOM": (2, ""), "CO2 cost (ct/kWh)": (1, 0.5)}, "c1", [32, 35]),
        ({"Fuel cost ($/MWh)": (18, 27), "VOM": (2, 3)}, "c1", [20, 30]),
        ({"No load": ("$1,200.50", "$80")}, "c0", [1200.5, 80]),
        ({"In service": ("Y", "N")}, "on", [(), (False,)]),
        ({"Available": (0, 1)}, "on", [(False,), ()]),
        ({"Status": ("OP", "Out of service")}, "on", [(), (False,)]),
        ({"On outage?": ("x", "")}, "on", [(False,), ()]),
        ({"Available (MW)": (120, "")}, "available", [(120,), ()]),
        ({"Pmin": (50, 20), "Available MW": (120, 0)}, "on", [(), (False,)]),
        ({"No. of sets": (2, 0)}, "name", ["Ash 1", "Ash 2"]),
        ({"Units": (1, 2)}, "name", ["Ash", "Elm 1", "Elm 2"]),
        ({"Name": ("Ash", "Ash"), "Unit no.": (1, 2)}, "name", ["Ash 1", "Ash 2"]),
        ({"Gen ID": (7, 7), "No.": (1, 2)}, "name", ["Ash", "Elm"]),
        ({"Zone": ("60-70", "")}, "zones", [((60, 70),), ()]),
    ],
)
def test_what_an_engineer_reads_without_doubt(load, columns, field, expected):
    found = values(load(table(columns)), field)
    assert found == (pytest.approx(expected) if field[:2] in ("p_", "c1") else expected)


@pytest.mark.parametrize(
    ("columns", "costs"),
    [
        ({"Heat rate (Btu/kWh)": (9000, 11000), "Fuel price ($/MMBtu)": (2, 4)}, [0, 18, 0]),
        ({"Heat rate": (9000, 11000), "Fuel cost": (2, 4), "VOM": (3, 1)}, [0, 21, 0]),
        ({"HeatRate": (9, 11), "Fuel price (€/GJ)": (2, 4)}, [0, 18, 0]),
        ({"Heat rate (GJ/MWh)": (7.2, 9), "Fuel price (€/MWh_th)": (30, 4)}, [0, 60, 0]),
        ({"Efficiency": (40, 35), "Fuel price (EUR/MWh)": (8, 30)}, [0, 20, 0]),
        ({"Efficiency (%)": (36, 35), "Fuel price (EUR/GJ)": (2, 3)}, [0, 20, 0]),
        ({"SFC (g/kWh)": (200, 210), "Fuel price ($/t)": (600, 700)}, [0, 120, 0]),
        ({"No-load heat": (100, 9), "Heat rate": (8, 9), "Fuel price": (2, 3)}, [200, 16, 0]),
        (
            {"a (MBtu/h)": (510, 1), "b": (7.2, 1), "c": (0.002, 1), "Fuel cost": (2, 1)},
            [1020, 14.4, 0.004],
        ),
        ({"Cost (c/kWh)": (2.5, 3)}, [0, 25, 0]),
        ({"Cost function": ("280 + 11.5P + 0.009P^2", "9P")}, [280, 11.5, 0.009]),
        ({"Fuel cost ($/h)": ("F1 = 9e-3*Pg1**2 - 1.5*Pg1 + 280", "9P")}, [280, -1.5, 0.009]),
        ({"Cost": ("9\xd710⁻³ P₁² + 11.5 P₁ + 280 $/h", "9P")}, [280, 11.5, 0.009]),
        ({"Cost curve": ("280+11.5P+0.009P2", "9P")}, [280, 11.5, 0.009]),
        (
            {"Input-output (MBtu/h)": ("510 + 7.2P + 0.002P²", "9P"), "Fuel price": (2, 1)},
            [1020, 14.4, 0.004],
        ),
    ],
)
def test_costs_in_their_usual_forms(load, columns, costs):
    unit = load(table(columns, without=["c1"])).units[0]
    assert [unit.c0, unit.c1, unit.c2] == pytest.approx(costs)


def test_a_formula_may_have_a_valve_term(load):
    text = "561 + 7.92P + 0.0016P^2 + |300 sin(0.0315 (Pmin - P))|"
    unit = load(table({"Cost": (text, "9P")}, without=["c1"])).units[0]
    assert (unit.c2, unit.valve_amp, unit.valve_freq) == (0.0016, 300, 0.0315)


@pytest.mark.parametrize(
    "text", ["1 + 2P + 3P^3", "2P + exp(P)", "__import__('os') + 2P", "5 + 2P2", "1 + 2P + 3Q^2"]
)
def test_any_other_formula_is_refused(load, text):
    assert "row 2" in refusal(load, table({"Cost function": (text, "9P")}, without=["c1"]))


@pytest.mark.parametrize(
    ("text", "curve"),
    [
        (
            "GEN UID,PMax MW,PMin MW,Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,"
            "HR_avg_0,HR_incr_1,HR_incr_2,VOM\nA,100,40,2,0.4,0.7,1,12000,8000,9000,1",
            [(40, 1000), (70, 1510), (100, 2080)],
        ),
        (
            "Unit,Pmax,Block 1 (MW),Price 1,Block 2 (MW),Price 2\nA,100,60,10,40,20",
            [(0, 0), (60, 600), (100, 1400)],
        ),
        (
            "Unit,Pmin,Pmax,MW1,Cost 1 ($/h),MW2,Cost 2 ($/h)\nA,20,100,20,300,100,1500",
            [(20, 300), (100, 1500)],
        ),
    ],
)
def test_numbered_columns_make_a_cost_curve(load, text, curve):
    assert list(load(text).units[0].cost_curve) == [pytest.approx(point) for point in curve]


@pytest.mark.parametrize(
    "columns",
    [
        {"Latitude": (52.1, 51.3), "Longitude": (0.4, 0.7), "Year built": (1988, 2004)},
        {"Commissioned": (1988, 2004), "Staff": (45, 12), "Elevation (m)": (12, 300)},
        {"Owner": ("Acme", "Bolt"), "Fuel": ("Coal", "Gas"), "Notes": ("by the river", "")},
        {"Zone": (1, 2), "Bus": (4, 9), "Voltage (kV)": (400, 132), "Plant code": (17, 17)},
        {"Start-up cost ($)": (900, 40), "Min Down Time Hr": (8, 1), "QMax MVAR": (60, 40)},
        {"Fixed cost ($/kW-yr)": (40, 12), "capital_cost": (9, 8), "efficiency": (0.4, 0.5)},
        {"CO2 (t/MWh)": (0.9, 0.4), "FOR": (0.04, 0.1), "committable": ("False", "False")},
        {"LCOE ($/MWh)": (61, 74), "Start-up ramp (MW/h)": (50, 60), "Discount rate": (0.07, 0.05)},
        {"Cumulative capacity (MW)": (200, 300), "Output in 2023 (GWh/year)": (900, 120)},
        {"Price zone": (1, 2), "In-service year": (1971, 1990), "Cost centre": (41, 17)},
        {"Opened": (1971, 1990), "Capacity (MW)": (210, 110), "Derating": (0, 0)},
    ],
)
def test_harmless_columns_load_and_are_named(load, columns):
    problem = load(table(columns))
    assert problem.units == load(table({})).units
    assert all(repr(heading) in " ".join(problem.reading.notes) for heading in columns)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Transport ($/MWh)", (2, 3)),
        ("Carbon price", (80, 80)),
        ("Summer Capacity (MW)", (180, 90)),
        ("Derating", (0.9, 0.8)),
        ("Must run", ("yes", "no")),
        ("Leerlauf", (640, 410)),
        ("Hydro", (0, 1)),
        ("Aux. consumption (%)", (7, 3)),
        ("Energy limit (MWh)", (900, "")),
        ("Output (MW)", (120, 40)),
        ("Remarks", ("", "out of service until May")),
        ("Heat rate (Btu/kWh)", (9000, 11000)),
        ("Availability", (92, 85)),
        ("No.", (3, 2)),
        ("DR", (0, 1)),
        ("Min power", (0.5, 0.25)),
        ("Min load (%)", (0.5, 0.25)),
        ("Ramp", (0.5, 0.25)),
        ("Max reserve share", (0, 0)),
        ("Time to full load (min)", (240, 10)),
        ("c2 (x10^-3)", (2, 3)),
        ("Discount ($/MWh)", (2, 3)),
        ("Sulfur tax ($/MWh)", (2, 3)),
        ("Overnight minimum (MW)", (20, 30)),
        ("Temperature derating (%)", (5, 8)),
        ("Annual limit (MWh/year)", (9000, 5000)),
        ("CO2 allowance (t)", (90, 50)),
        ("Rough zone", ("40-60", "")),
        ("", (2, 3)),
    ],
)
def test_a_column_that_may_bear_is_refused_and_can_be_ignored(load, heading, cells):
    message = refusal(load, table({heading: cells}))
    assert heading in message
    ignoring = [fix for fix in fixes(message) if fix.endswith("=ignore")]
    problem = load(table({heading: cells}), columns=ignoring[-1:])
    assert problem.units == load(table({})).units


@pytest.mark.parametrize(
    ("columns", "field", "expected"),
    [
        ({"Min power": (0.5, 0.25)}, "p_min", [100, 25]),
        ({"Transport ($/MWh)": (2, 3)}, "c1", [22, 33]),
        ({"c0": (10, 20), "Fuel price": (2, 3)}, "c0", [20, 60]),
        ({"Pmin": (50, "")}, "p_min", [50, 0]),
        ({"Status": ("OP", "SB")}, "on", [(), ()]),
        ({"Output before midnight (MW) previous": (50, 60)}, "p_initial", [50, 60]),
        ({"ramp_dwon": (50, 60)}, "ramp_down", [50, 60]),
    ],
)
def test_the_first_fix_offered_is_right(load, columns, field, expected):
    fix = fixes(refusal(load, table(columns)))[0]
    assert values(load(table(columns), columns=[fix]), field) == expected


@pytest.mark.parametrize(
    "heading",
    [
        "Derating (%)",
        "Unavailable capacity (MW)",
        "Capacity in maintenance (MW)",
        "Spare capacity (MW)",
        "Max energy (MWh)",
        "Subsidy ($/MWh)",
    ],
)
def test_no_field_is_offered_that_would_turn_a_columns_meaning(load, heading):
    assert fixes(refusal(load, table({heading: (20, 30)}))) == [f"{heading}=ignore"]


def test_columns_are_chosen_by_heading_pattern_or_position(load):
    text = table({"Tempo": (1, 2), "k1": (3, 4), "k2": (5, 6), "Rest": (7, 8)})
    problem = load(text, columns={"tempo": "ramp (%/min)", "k*": "variable_om", "*": "ignore"})
    assert (values(problem, "ramp_up"), values(problem, "c1")) == ([120, 120], [28, 40])
    bare = "37,185,17.3\n25,140,19.6\n"
    message = refusal(load, bare)
    assert "37, 185, 17.3" in message
    assert values(load(bare, columns=fixes(message)), "p_max") == [185, 140]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        (["Pmax"], "HEADING=FIELD"),
        ({"Pmax": "p_mxa"}, "did you mean 'p_max'"),
        ({"Pmax": "p_max (furlongs)"}, "not a measure"),
        ({"Pmix": "p_min"}, "found no column 'Pmix'"),
        (5, "must be a dict"),
    ],
)
def test_a_wrong_choice_is_refused(load, columns, words):
    assert words in refusal(load, table({}), columns=columns)


def test_all_faults_of_all_files_are_listed_at_once(load):
    units = table({"Pmin": (500, "few"), "Tariff": (1, 2)})
    lines = refusal(load, units, "hour,load,Wind (MW)\n1,?,5\n2,9,5").splitlines()
    assert lines[0] == "5 problems:"
    for words in "'Wind (MW)'", "'?'", "'few'", "'Tariff'", "p_min (500) is above":
        assert sum(words in line for line in lines) == 1


def test_own_names_need_no_explaining(load):
    assert load("name,p_min (MW),p_max,c1\nA,0,200,1").reading.notes == ()


@pytest.mark.parametrize("names", ["ABCDEF", ("C0", "C1", "C2", "E0", "E1", "UR")])
def test_names_are_not_taken_for_a_header(load, names):
    text = "Unit,Capacity,Cost\n" + "".join(f"{name},50,9\n" for name in names)
    assert load(text).unit_names == tuple(names)


def test_a_header_over_two_rows(load):
    text = "Unit,Limits (MW),,Cost,Ramp (MW/min),\n,Min,Max,,Up,Down\nA,10,200,9,1,2\n"
    (unit,) = load(text).units
    assert (unit.p_min, unit.p_max, unit.c1, unit.ramp_up, unit.ramp_down) == (10, 200, 9, 60, 120)


@pytest.mark.parametrize(
    ("text", "demand", "hours"),
    [
        ("period,demand_mw,duration_h\n1,80,4\n2,90,4", (80, 90), 4),
        ("Block,Load (MW),Hours\nNight,80,12\nDay,90,12", (80, 90), 12),
        ("Load,Length (min)\n80,15\n90,15", (80, 90), 0.25),
        ("From,To,MW\n00:00,06:00,80", (80,), 6),
        ("Time,Demand (MWh)\n00:00,40\n00:30,45", (80, 90), 0.5),
        ("Day,Load\n1,80\n2,90", (80, 90), 24),
        ("Name,Load\nMorning,80\nEvening peak,90", (80, 90), 1),
        ("name,bus,power\nMill,East,45\nTown,West,30", (75,), 1),
        ("No.,Customer,Load (kW)\n1,Mill,45000\n2,Town,30000\nTotal,,75000", (75,), 1),
        ("Load,MW\nMill,45\nTown,30", (75,), 1),
        ("Period,Load,Interval (min)\n1,80,30\n2,90,30", (80, 90), 0.5),
        ("Bus,Pd,Qd\n1,45,9\n2,30,8", (75,), 1),
        ("Hour,Site,Load\n1,Mill,45\n2,Mill,50\n1,Town,35\n2,Town,40", (80, 90), 1),
        ("Hour,Load,Temperature,Holiday\n1,80,12.5,0\n2,90,13,1", (80, 90), 1),
        ("Year,Month,Day,Hour,Load\n2020,1,31,24,80\n2020,2,1,1,90", (80, 90), 1),
        (
            "Date,Settlement period,Load\n" + "".join(f"2024-03-01,{k},80\n" for k in range(1, 49)),
            (80,) * 48,
            0.5,
        ),
    ],
)
def test_demand_in_its_usual_forms(load, text, demand, hours):
    problem = load(table({}), text)
    assert (problem.demand, problem.period_hours) == (demand, hours)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Load,Hours\n80,6\n90,10\n70,8", "equally long"),
        ("Month,Load\nJan,80\nFeb,90", "equally long"),
        ("time,Load\n2024-07,80\n2024-08,90\n2024-09,70", "equally long"),
        ("From,To,Load\n00:00,06:00,80\n06:00,18:00,90", "equally long"),
        ("Hour,Load,Weight\n1,80,3\n2,90,3", "'Weight'"),
        ("Hour,Load,Exports (MW)\n1,80,3\n2,90,3", "'Exports (MW)'"),
        ("Wer,Load\nMühle,80\nStadt,90", "customer"),
        ("Site,Load\nMill,45\nTown,30\nMill,50\nTown,35", "one row for each customer"),
    ],
)
def test_doubtful_demand_is_refused_and_can_be_read_as_it_stands(load, text, words):
    message = refusal(load, table({}), text)
    assert words in message
    assert load(table({}), text, columns=fixes(message)[-1:]).periods == text.count("\n")


def test_columns_beside_the_demand_may_be_sources_or_further_demand(load):
    text = "Hour,Load (MW),Wind (MW)\n1,260,85\n2,330,60"
    problem = load(table({}), text, columns=fixes(refusal(load, table({}), text))[:1])
    assert [(r.name, r.forecast) for r in problem.renewables] == [("Wind", (85, 60))]
    by_area = load(table({}), "Hour,North,South\n1,50,30\n2,60,30", columns={"demand:*": "demand"})
    assert by_area.demand == (80, 90)


def test_a_json_case_may_leave_its_demand_to_the_option(tmp_path):
    (tmp_path / "a.json").write_text('{"units": [{"p_min": 0, "p_max": 9, "c1": 1}]}')
    assert dedkit.load(tmp_path / "a.json", demand=5).demand == (5,)


def book(**sheets):
    workbook = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return workbook


@pytest.fixture
def opened(tmp_path):
    def read(workbook, **options):
        workbook.save(tmp_path / "a.xlsx")
        return dedkit.load(tmp_path / "a.xlsx", demand=50, **options)

    return read


def test_merged_cells_hold_for_all_that_they_cover(opened):
    header = [["Unit", "Pmax", "c1", "Ramp", None, "Min load"], [None, None, None, "up", "down"]]
    workbook = book(units=[*header, ["A", 200, 24, 30, None, 0.4], ["B", 100, None, 10, 20, 0.5]])
    for area in "A1:A2", "B1:B2", "C1:C2", "D1:E1", "F1:F2", "C3:C4", "D3:E3":
        workbook["units"].merge_cells(area)
    for cell in "F3", "F4":
        workbook["units"][cell].number_format = "0%"
    problem = opened(workbook)
    assert [(u.c1, u.ramp_down, u.p_min) for u in problem.units] == [(24, 30, 80), (24, 20, 50)]


def test_a_stations_capacity_merged_over_its_units_is_asked_about(opened):
    workbook = book(units=[["Unit", "Plant capacity", "c1"], ["A", 200, 1], ["B", None, 2]])
    workbook["units"].merge_cells("B2:B3")
    assert "the capacity of each" in refusal(opened, workbook)


def test_a_header_over_three_rows_and_a_measure_in_the_number_format(opened):
    rows = [["Unit", "Limits", None, "Cost"], [None, "Min", "Max", "Incremental"]]
    workbook = book(units=[*rows, [None, "MW", "MW", "c/kWh"], ["A", 5, 90_000, 2]])
    workbook["units"]["C4"].number_format = '#,##0 "kW"'
    assert [(u.p_min, u.p_max, u.c1) for u in opened(workbook).units] == [(5, 90, 20)]


def test_a_hidden_sheet_gives_way_or_is_asked_about(opened):
    old, new = ([["Pmax", "c1"], [90, cost]] for cost in (1, 2))
    workbook = book(Fleet=new, units=old, zones=[["unit", "low", "high"], ["G1", 10, 20]])
    workbook["units"].sheet_state = workbook["zones"].sheet_state = "hidden"
    read, ignore = fixes(refusal(opened, workbook))
    assert [(u.c1, u.zones) for u in opened(workbook, columns=[read]).units] == [(2, ((10, 20),))]
    assert [(u.c1, u.zones) for u in opened(workbook, columns=[ignore]).units] == [(2, ())]


def test_an_unknown_sheet_that_may_bear_is_refused(opened):
    units = [["Unit", "Pmax", "c1"], ["A", 90, 1]]
    assert opened(book(units=units, Contacts=[["Who", "Phone"], ["Desk", 5551]])).units
    for title in "Ramp limits", "Sheet2":
        workbook = book(units=units, **{title: [["Unit", "Ramp up"], ["A", 5]]})
        assert opened(workbook, columns=fixes(refusal(opened, workbook))[-1:]).units


def test_a_sheet_of_wind_is_not_passed_over(opened):
    workbook = book(units=[["Pmax", "c1"], [90, 1]], Sheet2=[["Hour", "Wind (MW)"], [1, 5]])
    assert "'Sheet2'" in refusal(opened, workbook)


def test_fuel_prices_may_have_a_sheet_of_their_own(opened):
    units = [["Unit", "Fuel", "Pmax", "Heat rate"], ["A", "Gas", 90, 7], ["B", "coal", 90, 10]]
    problem = opened(book(Generators=units, Fuels=[["Fuel", "Price"], ["Coal", 2], ["Gas", 4]]))
    assert values(problem, "c1") == [28, 20]


@pytest.mark.parametrize(("stored", "c1"), [(b"0", None), (b"24.5", 24.5)])
def test_a_formulas_placeholder_is_not_its_value(tmp_path, stored, c1):
    buffer = io.BytesIO()
    book(units=[["Pmax", "c1"], [90, "=9.8*2.5"]]).save(buffer)
    with zipfile.ZipFile(buffer) as old, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>%s</v>" % stored, old.read(name)))
    if c1:
        assert dedkit.load(tmp_path / "a.xlsx", demand=5).units[0].c1 == c1
    else:
        assert "=9.8*2.5 was never calculated" in refusal(
            dedkit.load, tmp_path / "a.xlsx", demand=5
        )


def test_the_manual_lists_the_fields_that_are_read():
    script = runpy.run_path(Path(__file__).parents[2] / "docs" / "site" / "fields.py")
    assert script["page"]() == script["PAGE"].read_text(encoding="utf-8"), "run docs/site/fields.py"
