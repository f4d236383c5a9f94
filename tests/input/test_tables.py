import datetime as dt
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dedkit
from dedfiles.cells.numbers import parse_number
from dedkit import InputError, InputWarning, Unit
from dedmodel.data import limits

pytestmark = pytest.mark.filterwarnings("ignore::dedkit.InputWarning")

CLEAN = (
    "name,p_min,p_max,c0,c1,c2,ramp_up,ramp_down\n"
    "Mühle,100,1600,561,7.92,0.001562,120,90\n"
    "G2,50,200,1310.5,7.85,0.00194,60,30\n"
)
UNITS = (
    Unit(
        name="Mühle", p_min=100, p_max=1600, c0=561, c1=7.92, c2=0.001562, ramp_up=120, ramp_down=90
    ),
    Unit(name="G2", p_min=50, p_max=200, c0=1310.5, c1=7.85, c2=0.00194, ramp_up=60, ramp_down=30),
)
HEADER, BODY = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def file(tmp_path):
    def write(text, name="units.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture
def folder(file, tmp_path):
    def load(**tables):
        for kind, text in {"units": CLEAN, "demand": "demand\n800\n850\n", **tables}.items():
            file(text, f"{kind}.csv")
        return dedkit.load(tmp_path)

    return load


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_give_the_same_units(file, encoding):
    assert dedkit.load(file(CLEAN, encoding=encoding), demand=850).units == UNITS


def test_a_cyrillic_code_page_is_detected_and_announced(file):
    path = file(CLEAN.replace("Mühle", "Электростанция"), encoding="cp1251")
    with pytest.warns(InputWarning, match="cp1251"):
        assert dedkit.load(path, demand=850).units[0].name == "Электростанция"


@pytest.mark.parametrize(
    "text",
    [
        GERMAN,
        GERMAN.replace("1600", "1.600").replace("1310", "1\xa0310"),
        "sep=;\n" + GERMAN,
        "Fleet, 2024; draft\n\n" + GERMAN + ";;;;\n",
        CLEAN.replace(",", "\t").replace("\n", "\r\n"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , ").replace("\n", "\r\r"),
        CLEAN.replace("1600", '"1,600"'),
        CLEAN.replace("ü", "u\u0308"),
        CLEAN + "Total,150,1800\nSource: our own records\n",
        "```csv\n" + CLEAN + "```\n",
        f"{HEADER}\n-,MW,MW,$/h,$/MWh,$/MW2h,MW/h,MW/h\n{BODY}",
        "UNIT,Pmin (MW),P max,C0,C1,C2,UR,DR\n" + BODY,
        "Generator,P_min [MW],pmax_mw,c0 ($/h),c1 ($/MWh),c2,Ramp up,Ramp-down\n" + BODY,
        "\n".join(map(",".join, zip(*(line.split(",") for line in CLEAN.split()), strict=True))),
        CLEAN.replace("ramp_up,ramp_down", "UR (MW/min),DR MW per 10 min")
        .replace("120,90", "2,15")
        .replace("60,30", "1,5"),
    ],
)
def test_a_table_as_people_save_it_gives_the_same_units(file, text):
    assert dedkit.load(file(text), demand=850).units == UNITS


def test_extra_columns_are_ignored_with_a_notice(file):
    text = f"{HEADER},Owner,Startup cost,Min up time,Qmax\n" + BODY.replace("\n", ",Acme,9,2,4\n")
    with pytest.warns(InputWarning, match="'Owner', 'Startup cost', 'Min up time', 'Qmax'"):
        assert dedkit.load(file(text), demand=850).units == UNITS


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("7.85", "cheap", r"units\.csv, row 3, column 5 \(c1\): 'cheap' is not a number"),
        ("7.85", "n/a", "row 3, column 5"),
        ("7.85", "1e999", "row 3, column 5"),
        ("G2,50", "G2,", r"row 3, column 2 \(p_min\): the cell is empty"),
        ("G2,50", "G2,500", r"row 3: unit 'G2': p_min \(500\) is above p_max"),
        ("G2", "Mühle", "row 3, column 1.*duplicate name"),
        ("G2", '"G2', "row 3: a quotation mark is left open"),
        ("7.85", "7,85", "row 3, column 9.*decimal comma"),
        ("p_max", "p_mxa", "did you mean 'p_max'"),
        ("ramp_up", "ramp_upp", "did you mean 'ramp_up'"),
        ("c1", "Fuel price", "cost goes under c0, c1 and c2"),
        ("c2", "gamma", "Greek letters"),
        ("c2", "c3", r"c0 \+ c1 P"),
        ("c0,c1,c2", "x,y,z", "has no cost"),
        ("c0", "Pmin", "both give p_min"),
        ("p_max", "Pmax (p.u.)", "cannot convert"),
        ("c1", "c1 (MBtu/MWh)", "cannot convert"),
        ("ramp_up", "UR (kV/min)", "cannot convert"),
        ("c0,c1,c2", "a,b,c", r"--abc 'a\+bP\+cP2' or --abc 'aP2\+bP\+c'"),
    ],
)
def test_a_fault_is_refused_with_its_place(file, old, new, message):
    with pytest.raises(InputError, match=message):
        dedkit.load(file(CLEAN.replace(old, new)), demand=850)


def test_a_unit_out_of_service_is_not_dispatched_unawares(file):
    problem = dedkit.load(file("p_min,p_max,c1,status\n0,9,1,1\n0,9,1,0"), demand=5)
    assert [unit.on for unit in problem.units] == [(), (False,)]


@pytest.mark.parametrize(
    ("header", "abc", "c0"),
    [("a,b,c", "a+bP+cP2", 1), ("a,b,c", "aP^2 + bP + c", 3), ("a ($/MW²h),b,c ($/h)", None, 3)],
)
def test_letters_follow_the_option_or_their_measures(file, header, abc, c0):
    path = file(f"Pmin,Pmax,{header},e,f\n0,100,1,2,3,300,0.03\n")
    (unit,) = dedkit.load(path, demand=50, abc=abc).units
    assert (unit.c0, unit.c1, unit.c2, unit.valve_amp, unit.valve_freq) == (
        c0,
        2,
        4 - c0,
        300,
        0.03,
    )


def test_three_more_letters_may_be_emission_and_are_refused(file):
    with pytest.raises(InputError, match="valve-point or emission"):
        dedkit.load(file("Pmin,Pmax,a,b,c,d,e,f\n0,9,1,2,3,4,5,6"), demand=5, abc="a+bP+cP2")


@given(st.integers(-(10**12), 10**12), st.sampled_from([".,", ",.", ", ", ".'"]))
def test_numbers_are_read_in_any_locale(thousandths, marks):
    text = f"{thousandths / 1000:,.3f}".translate(str.maketrans(".,", marks))
    assert parse_number(text, marks[0]) == thousandths / 1000


@pytest.mark.parametrize("text", ["hour;demand\n1;1.036\n2;950", "hour\tdemand\n1\t1,036\n2\t950"])
def test_a_mark_that_may_mean_thousands_is_refused(folder, text):
    with pytest.raises(InputError, match=r"row 2, column 2.*1\.036 or 1036"):
        folder(demand=text)


@pytest.mark.parametrize(
    "text",
    [
        "700.5\n800\n900\n",
        "700.5,800,900",
        "1,700.5\n2,800\n3,900",
        "Load (MW)\n700,5\n800\n900\n",
        "Daily load\n\nHour;Load (GW)\n1;0,7005\n2;0,8\n3;0,9\nTotal;2,4",
        "Hour Load\n1 700.5\n2 800\n3 900",
        "Hour,1,2,3\nDemand,700.5,800,900",
        "Hour,Forecast (MW)\n1,700.5\n2,800\n3,900",
    ],
)
def test_demand_tables_in_their_usual_shapes(file, text):
    problem = dedkit.load("ed3", demand=file(text, "demand.csv"))
    assert problem.demand == pytest.approx((700.5, 800, 900))
    assert problem.period_hours == 1


@pytest.mark.parametrize(
    ("given", "demand"),
    [(800, (800,)), ("800 MW", (800,)), ("700,750,800", (700, 750, 800)), (np.ones(2), (1, 1))],
)
def test_demand_as_numbers(given, demand):
    assert dedkit.load("ed3", demand=given).demand == demand


@pytest.mark.parametrize("given", ["1,036", "850,5", "nan", "no.csv", "", [], True, {"a": 1}])
def test_bad_demand_is_refused(given):
    with pytest.raises(InputError, match="demand"):
        dedkit.load("ed3", demand=given)


def demand_at(*times, header="time"):
    return f"{header};demand\n" + "".join(f"{time};800\n" for time in times)


@pytest.mark.parametrize(
    ("text", "hours", "last"),
    [
        (demand_at("2024-03-01T00:00:00", "2024-03-01T00:15:00"), 0.25, "2024-03-01 00:15"),
        (demand_at("01.03.2024 23:30", "01.03.2024 24:00"), 0.5, "2024-03-02 00:00"),
        (demand_at("3/13/2024 12:30 PM", "3/13/2024 1:00 PM"), 0.5, "2024-03-13 13:00"),
        (
            demand_at("01/03/2024 22:00", "01/03/2024 23:00", "02/03/2024 0:00"),
            1,
            "2024-03-02 00:00",
        ),
        (demand_at("01/03/2024 00:00", "01/03/2024 00:30"), 0.5, "01/03/2024 00:30"),
        (demand_at("23:00", "23:30", "0:00"), 0.5, "00:00"),
        (
            demand_at("2024-03-31 01:00+01:00", "2024-03-31 03:00+02:00"),
            1,
            "2024-03-31 03:00+02:00",
        ),
        (
            demand_at("2024-03-01;6:00", "2024-03-01;8:00", header="Date;Time"),
            2,
            "2024-03-01 08:00",
        ),
        (demand_at("2024-03-01;24", "2024-03-02;1", header="Date;Hour"), 1, "2024-03-02 01:00"),
        (demand_at("45352", "45352,25"), 6, "2024-03-01 06:00"),
        (demand_at("1 Mar 2024", "2 Mar 2024", header="When"), 24, "2024-03-02 00:00"),
    ],
)
def test_timestamps_set_the_period_length_and_labels(folder, text, hours, last):
    problem = folder(demand=text)
    assert (problem.period_hours, problem.period_labels[-1]) == (hours, last)


@pytest.mark.parametrize(
    ("header", "times", "hours"),
    [("hour", (0, 0.5, 1), 0.5), ("Time (min)", (5, 10, 15), 5 / 60), ("hour", (23, 24, 1), 1)],
)
def test_a_column_that_counts_time_sets_the_period_length(folder, header, times, hours):
    assert folder(demand=demand_at(*times, header=header)).period_hours == hours


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (demand_at("00:00", "01:00", "03:00"), "row 4, column 1.*equally long"),
        (demand_at("2024-01-02 00:00", "2024-01-01 00:00"), "must rise"),
        (demand_at("01/01/2024", "01/02/2024", "01/03/2024"), "day or the month first"),
        (demand_at("00:00", "soon"), "row 3.*not a date"),
        (demand_at(1, 2, 4, header="period"), "row 4.*none missing"),
    ],
)
def test_doubtful_times_are_refused(folder, text, message):
    with pytest.raises(InputError, match=message):
        folder(demand=text)


def test_ramps_per_period_use_the_period_length(folder):
    half_hours = demand_at("00:00", "00:30")
    problem = folder(units=CLEAN.replace("ramp_up", "UR (MW/period)"), demand=half_hours)
    assert problem.units[0].ramp_up == 240
    with pytest.raises(InputError, match="per hour or per period"):
        folder(units=CLEAN.replace("ramp_up", "UR (MW)"), demand=half_hours)


@pytest.mark.parametrize(
    "text",
    [
        "1e-5,2e-5\n2e-5,3e-5\nB0,0.1,0.2\nB00,0.5",
        "B coefficients\n,G2,Mühle\nG2,3e-5,2e-5\nMühle,2e-5,1e-5\nB0,0.2,0.1\nB00,0.5",
        "B00;0,5\n;1;2\n1;1e-5;2e-5\n2;2e-5;3e-5\nB0;0,1;0,2",
    ],
)
def test_loss_tables_in_their_usual_shapes(folder, text):
    expected = dedkit.Loss(B=[[1e-5, 2e-5], [2e-5, 3e-5]], B0=[0.1, 0.2], B00=0.5)
    assert folder(loss=text).loss == expected


def test_the_other_tables_in_their_usual_shapes(folder):
    problem = folder(
        units=f"{HEADER},POZ\n" + BODY.replace("90\n", "90,[210 240] [350 380]\n"),
        zones="Unit,From,To\ng2,60,70\n,80,90\n",
        groups="Group,Units,Max\nnorth,Mühle;G2,900\n",
        renewables="hour,Wind (MW),Solar (kW)\n1,10,0\n2,20,5000\n",
    )
    assert [u.zones for u in problem.units] == [((210, 240), (350, 380)), ((60, 70), (80, 90))]
    assert problem.groups == (dedkit.Group(name="north", units=("Mühle", "G2"), p_max=900),)
    assert {r.name: r.forecast for r in problem.renewables} == {"Wind": (10, 20), "Solar": (0, 5)}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"zones": "unit,low,high\nG22,60,70"}, r"zones\.csv, row 2.*did you mean 'G2'"),
        ({"zoness": "unit,low,high\nG2,60,70"}, "did you mean 'zones'"),
        ({"loss": "1,2,3\n1,2,3\n1,2,3"}, "each of the 2 units"),
        ({"case": "key,value\nformat_version,3"}, "upgrade dedkit"),
        ({"case": "period_hour,2"}, "did you mean 'period_hours'"),
        ({"case": "period_hours,2", "demand": demand_at("0:00", "0:30")}, "0.5 h apart"),
        ({"groups": "name,unit,p_max\nn,G2,5\nn,Mühle,6"}, "row 3, column 3.*differs"),
        ({"units": HEADER + "\nG,0,1,0,1,0,1,1" * 10_001}, "the limit is 10,000"),
        ({"units": HEADER + "\nG" * 500_000}, "too many units; the limit is 10,000"),
        ({"demand": "demand" + "\n1" * 20_001}, "the limit is 20,000"),
    ],
)
def test_a_fault_in_any_table_is_refused(folder, tables, message):
    with pytest.raises(InputError, match=message):
        folder(**tables)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_made_by_hand(tmp_path):
    start = dt.datetime(2024, 3, 1)
    path = workbook(
        tmp_path / "Fleet.XLSX",
        Sheet1=[["Our fleet"], [], [None, "Unit", "Pmin", "Pmax", "c1"], [None, 1, 0, "9,5", 2]],
        Load=[["Time", "MW"], [start, 5], [start + dt.timedelta(minutes=5), 6]],
    )
    problem = dedkit.load(path)
    assert problem.units == (Unit(name="1", p_min=0, p_max=9.5, c1=2),)
    assert (problem.demand, problem.period_hours) == ((5, 6), 5 / 60)


def test_a_formula_without_a_value_is_not_an_empty_cell(tmp_path):
    path = workbook(tmp_path / "a.xlsx", units=[["Pmin", "Pmax", "c1", "UR"], [0, 9, 1, "=B2/2"]])
    with pytest.raises(InputError, match=r"sheet 'units', row 2, column 4.*formula"):
        dedkit.load(path, demand=5)


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 200_000)
    with pytest.raises(InputError, match="bytes unpacked"):
        dedkit.load(tmp_path / "a.xlsx")


def test_dataframes_make_a_problem():
    units = pd.DataFrame([dict(unit) for unit in UNITS]).set_index("name")
    units = units[HEADER.split(",")[1:]].rename_axis(None)
    demand = pd.Series([800, 850], pd.date_range("2024-03-01", periods=2, freq="30min"))
    problem = dedkit.from_tables(units, demand, loss=np.eye(2) * 1e-5, reserve=10)
    assert problem.units == UNITS
    assert (problem.period_hours, problem.period_labels[1]) == (0.5, "2024-03-01 00:30")
    assert (problem.loss.B, problem.reserve) == (((1e-5, 0), (0, 1e-5)), (10,))


def test_the_sheets_of_a_template_are_valid_dataframes(tmp_path):
    problem = dedkit.load("ded6_zones").replace(source="", notes="")
    dedkit.save(problem, tmp_path / "a.xlsx")
    frames = pd.read_excel(tmp_path / "a.xlsx", sheet_name=None)
    del frames["case"]
    assert dedkit.from_tables(**frames, name=problem.name) == problem


def test_a_fault_in_a_dataframe_names_its_place():
    units = pd.DataFrame({"p_min": [0, np.nan], "p_max": [9, 9], "c1": [1, 1]})
    with pytest.raises(InputError, match=r"units, row 2, column 1 \(p_min\)"):
        dedkit.from_tables(units, 5)


@given(
    st.lists(st.tuples(st.integers(0, len(CLEAN)), st.sampled_from('",;\n\t-.e1 (#')), max_size=4)
)
def test_a_damaged_table_loads_or_is_refused(tmp_path_factory, edits):
    text = CLEAN
    for position, character in edits:
        text = text[:position] + character + text[position + 1 :]
    path = tmp_path_factory.mktemp("damaged") / "units.csv"
    path.write_text(text, encoding="utf-8")
    try:
        assert dedkit.load(path, demand=850).units
    except InputError as error:
        assert "units.csv" in str(error)
