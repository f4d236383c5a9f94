import csv
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dedkit
from dedfiles.cells.delimited import read_delimited
from dedfiles.cells.workbook import read_workbook
from dedfiles.sheets import write_csv, write_workbook
from tests.random_cases import FEATURES, random_case
from tests.random_systems import random_system

pytestmark = pytest.mark.filterwarnings("ignore::dedkit.InputWarning")

FORMATS = ("case.json", "case.xlsx", "folder")
SAMPLES = Path(__file__).parent / "version_1"
AWKWARD = (
    "=1+1", "@x", "-5", "'=a", "<script>", "[red]", " padded ", "a,b;c", 'say "hi"', "two\nlines",
    "\x1b[31m", "_x0041_", "001", "1,5", "Total", "period", "B0", "Mu\u0308hle", "#1", "p_min",
    "G1 (old)", "NA", "Note", "火力",
)  # fmt: skip


def reloaded(problem, path):
    dedkit.save(problem, path)
    return dedkit.load(path)


@pytest.mark.parametrize("name", dedkit.list_cases())
def test_bundled_cases_read_back_equal(name, tmp_path):
    problem = dedkit.load(name)
    for target in FORMATS:
        assert reloaded(problem, tmp_path / target) == problem


@pytest.mark.parametrize("target", FORMATS)
@settings(max_examples=15)
@given(seed=st.integers(0, 10_000), units=st.integers(1, 4), periods=st.integers(1, 3))
def test_any_mix_of_features_reads_back_equal(tmp_path_factory, target, seed, units, periods):
    problem, _ = random_case(seed, units, periods)
    assert reloaded(problem, tmp_path_factory.mktemp("case") / target) == problem


@pytest.mark.parametrize("target", FORMATS)
@settings(max_examples=6)
@given(seed=st.integers(0, 10_000), units=st.integers(1, 4), periods=st.integers(1, 3))
def test_grids_stores_and_series_read_back_equal(tmp_path_factory, target, seed, units, periods):
    problem, _ = random_system(seed, units, periods)
    again = reloaded(problem, tmp_path_factory.mktemp("case") / target)
    assert again.stated == problem.stated
    assert again.reading.notes == ()


@pytest.mark.parametrize("target", FORMATS)
@settings(max_examples=25)
@given(names=st.lists(st.sampled_from(AWKWARD), min_size=3, max_size=3, unique=True))
def test_awkward_names_read_back_equal(tmp_path_factory, target, names):
    problem, _ = random_case(1, features=FEATURES)
    problem = problem.replace(
        name=names[0],
        notes=names[1],
        period_labels=names,
        units=[unit.replace(name=name) for unit, name in zip(problem.units, names, strict=True)],
        groups=[{"name": names[2], "units": names[:2], "p_max": 900}],
        renewables=[{"name": name, "forecast": [1, 2, 3]} for name in names],
    )
    assert reloaded(problem, tmp_path_factory.mktemp("case") / target) == problem


@pytest.mark.parametrize("target", FORMATS)
@pytest.mark.parametrize(
    "changes",
    [
        {"reserve": 5, "renewables": [{"forecast": 7}]},
        {"loss": {}},
        {"loss": {"B0": [0.01, 0.02, 0.03], "base_mva": 100}},
        {"period_labels": ["2024-01-01 00:00", "2024-01-01 00:30"], "period_hours": 0.5},
        {"period_labels": ["00:00", "00:30"], "period_hours": 1},
        {"units": [{"p_min": 0, "p_max": 1, "emission": {}, "ramp_up": 0}]},
    ],
)
def test_rare_shapes_read_back_equal(target, changes, tmp_path):
    problem = dedkit.load("ed3", demand=[800, 850]).replace(**changes)
    assert reloaded(problem, tmp_path / target) == problem


def test_saving_over_a_folder_leaves_no_stale_table(tmp_path):
    dedkit.save("ed6_zones", tmp_path)
    assert reloaded(dedkit.load("ed3"), tmp_path) == dedkit.load("ed3")


@given(text=st.text(st.characters(max_codepoint=0xFFFF), min_size=1), number=st.floats(-1e15, 1e15))
def test_writers_keep_any_text_and_every_digit(tmp_path_factory, text, number):
    folder = tmp_path_factory.mktemp("sheets")
    rows = [["name", "value"], [text, number]]
    write_csv(folder / "t.csv", rows)
    write_workbook(folder / "t.xlsx", {"t": rows})
    for grid in read_delimited(folder / "t.csv"), read_workbook(folder / "t.xlsx")["t"]:
        assert (grid.rows[1][0], grid.number(1, 1)) == (text, number)


def test_a_name_is_never_written_as_a_formula(tmp_path):
    rows = [["=1+1", "@x", "+1", "\t=1", -1.5]]
    write_csv(tmp_path / "t.csv", rows)
    write_workbook(tmp_path / "t.xlsx", {"t": rows})
    written = next(csv.reader((tmp_path / "t.csv").read_text().splitlines()))
    assert written == ["'=1+1", "'@x", "'+1", "_x0009_=1", "-1.5"]
    cells = openpyxl.load_workbook(tmp_path / "t.xlsx").active[1]
    assert [cell.data_type for cell in cells] == ["s", "s", "s", "s", "n"]


@pytest.mark.parametrize("sample", FORMATS)
def test_version_1_files_always_open(sample):
    problem = dedkit.load(SAMPLES / sample)
    assert len(problem.features) == 10
    assert problem.demand[0] == 669.303
    assert problem == dedkit.load(SAMPLES / "case.json")


def test_convert_writes_a_template_that_reads_back(cli, tmp_path):
    finished = cli("convert", "ded10", tmp_path / "my.xlsx")
    assert (finished.code, finished.out) == (0, "")
    assert dedkit.load(tmp_path / "my.xlsx") == dedkit.load("ded10")


def test_list_shows_size_features_and_published_cost(cli):
    line = next(line for line in cli("list").out.splitlines() if line.startswith("ded10 "))
    assert line.split() == ["ded10", "10", "24", "1,016,311", "valve", "points,", "ramps"]
    cases = {case["name"]: case for case in cli("list", "--json").json["cases"]}
    assert list(cases) == dedkit.list_cases()
    assert (cases["ded500"]["units"], cases["ded500"]["published_cost"]) == (500, None)


def test_a_bundled_case_loads_without_pandas_or_openpyxl():
    code = (
        "import sys, dedkit; dedkit.load('ed3', demand='800');"
        "sys.exit(bool({'pandas', 'openpyxl', 'dateutil'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
