"""Whatever a file holds, loading gives a `Problem` or an `InputError`, and nothing else."""

import contextlib
import json
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import dedkit
from dedfiles.sheets import write_csv
from dedfiles.tables.labels.fields import all_fields, fields_of, lexicon
from dedkit import InputError, Problem
from dedkit.schedules import as_outputs

pytestmark = pytest.mark.filterwarnings("ignore::dedkit.InputWarning")
fuzzing = settings(max_examples=40, suppress_health_check=list(HealthCheck))

SAMPLE = Path(__file__).parent / "version_2"
ODD = [
    "", "0", "1", "2", "3", "-1", "0.5", "40%", "1,5", "1.036", "1e15", "1e999", "1e-320", "nan",
    "inf", "-", "n/a", "yes", "off", "all", "Total", "G1", "A", "AB", "wind", "5 kW", "$3", "10-20",
    "2P + 3P^2", "00:00", "24:00", "2024-03-01", "01/02/2024 06:00", "2024-03-01 06:00+01:00",
    "9999-12-31 24:00", "Jan", "²", "٣", "(", "#", "*", "MW", "x" * 300,
]  # fmt: skip
MEASURES = [
    "",
    "",
    "",
    " (MW)",
    " (%)",
    " (pu/period)",
    " ($/GJ)",
    " (Btu/kWh)",
    " (MWh)",
    " (/0h)",
]
MATPOWER = """function mpc = tiny
mpc.baseMVA = 100;
mpc.bus = [ 1 3 0 0 0 0 1 1 0 230 1 1.1 0.9 ; 2 1 90 0 1 0 1 1 0 230 1 1.1 0.9 ];
mpc.gen = [ 1 0 0 0 0 1 100 1 80 10 ; 2 0 0 0 0 1 100 1 60 0 ];
mpc.branch = [ 1 2 0.01 0.1 0 50 0 70 0.98 2 1 -30 30 ];
mpc.gencost = [ 2 0 0 3 0.1 5 9 0 ; 1 0 0 2 0 0 60 900 ];
mpc.dcline = [ 1 2 1 0 0 0 0 1 1 -10 10 0 0 0 0 0 0 ];
"""

cells = st.sampled_from(ODD)
numbers = st.sampled_from(["0", "1", "2", "0.5", "50", "100"])


def headings(fields):
    names = sorted({text.replace("#", "1") for f in fields for text in (f.name, *f.headings)})
    return st.builds(str.__add__, st.sampled_from(names), st.sampled_from(MEASURES))


def loads_or_is_refused(path, **options):
    with contextlib.suppress(InputError):
        assert isinstance(dedkit.load(path, **options), Problem)


@st.composite
def tables(draw, kind):
    header = draw(st.lists(headings(fields_of(kind).values()) | cells, min_size=1, max_size=6))
    row = st.lists(numbers | cells, min_size=len(header), max_size=len(header))
    rows = [header, *draw(st.lists(row, max_size=3))]
    return list(zip(*rows, strict=True)) if draw(st.integers(0, 5)) == 5 else rows


@fuzzing
@given(st.data())
def test_any_table_in_a_case(tmp_path_factory, data):
    folder = tmp_path_factory.mktemp("fuzz")
    write_csv(folder / "units.csv", [["name", "p_max", "c1"], ["G1", 100, 1]])
    write_csv(folder / "demand.csv", [["time", "demand"], ["00:00", 1], ["06:00", 2]])
    kind = data.draw(st.sampled_from(sorted(set(lexicon()["tables"]) - {"loss"})))
    write_csv(folder / f"{kind}.csv", data.draw(tables(kind)))
    loads_or_is_refused(folder)


@fuzzing
@given(tables("units"), st.data())
def test_any_columns_beside_a_sound_table(tmp_path_factory, rows, data):
    path = tmp_path_factory.mktemp("fuzz") / "units.csv"
    write_csv(path, [["p_max" if k == 0 else 100, *row] for k, row in enumerate(rows)])
    targets = headings(field for _, field in all_fields()) | st.just("c1 or x")
    columns = data.draw(
        st.dictionaries(st.sampled_from([*rows[0], "*", "#2"]), targets, max_size=1)
    )
    loads_or_is_refused(path, demand=50, columns=columns)


@fuzzing
@given(st.data())
def test_damaged_cells_in_a_whole_case(tmp_path_factory, data):
    folder = shutil.copytree(SAMPLE / "folder", tmp_path_factory.mktemp("fuzz") / "case")
    file = data.draw(st.sampled_from(sorted(folder.iterdir())))
    rows = [line.split(",") for line in file.read_text().splitlines()]
    for _ in range(data.draw(st.integers(1, 3))):
        row = data.draw(st.sampled_from(rows))
        row[data.draw(st.integers(0, len(row) - 1))] = data.draw(cells)
    file.write_text("\n".join(map(",".join, rows)), encoding="utf-8")
    loads_or_is_refused(folder)


@fuzzing
@given(st.binary(max_size=40) | st.text(max_size=40).map(str.encode), st.data())
def test_any_bytes(tmp_path_factory, content, data):
    suffix = data.draw(st.sampled_from([".csv", ".xlsx", ".json", ".m"]))
    path = tmp_path_factory.mktemp("fuzz") / f"case{suffix}"
    path.write_bytes(content)
    loads_or_is_refused(path, demand=50)
    loads_or_is_refused("ed3", demand=path)


@fuzzing
@given(st.data())
def test_any_value_anywhere_in_json(tmp_path_factory, data):
    atoms = st.none() | st.booleans() | st.floats() | st.integers(-2, 3) | cells
    document = json.loads((SAMPLE / "case.json").read_text())
    holder, key = None, None
    place = document
    while isinstance(place, dict | list) and place and (holder is None or data.draw(st.booleans())):
        keys = [*place, "demand"] if isinstance(place, dict) else range(len(place))
        holder, key = place, data.draw(st.sampled_from(keys))
        place = holder.get(key) if isinstance(holder, dict) else holder[key]
    holder[key] = data.draw(atoms | st.lists(atoms, max_size=3) | st.dictionaries(cells, atoms))
    path = tmp_path_factory.mktemp("fuzz") / "case.json"
    path.write_text(json.dumps(document))
    loads_or_is_refused(path, demand=data.draw(st.sampled_from([None, [1, 2, 3]])))


@fuzzing
@given(st.data(), st.sampled_from([None, "matpower", "pglib"]))
def test_damaged_words_in_a_matpower_case(tmp_path_factory, data, network):
    words = MATPOWER.split(" ")
    odd = st.sampled_from(["Inf", "-Inf", "NaN", "4", "1e300", "1e-300", "]", "[", ";", "'", "%"])
    for _ in range(data.draw(st.integers(1, 3))):
        words[data.draw(st.integers(0, len(words) - 1))] = data.draw(odd | numbers | cells)
    path = tmp_path_factory.mktemp("fuzz") / "case.m"
    path.write_text(" ".join(words), encoding="utf-8")
    loads_or_is_refused(path, network=network)


@fuzzing
@given(tables("schedule"), st.booleans())
def test_any_schedule(tmp_path_factory, rows, is_wide):
    problem = Problem(units=[{"p_min": 0, "p_max": 9}], demand=[1, 2], period_labels=ODD[29:31])
    path = tmp_path_factory.mktemp("fuzz") / "schedule.csv"
    write_csv(path, [[*row, *[5 if k else "G1"] * is_wide] for k, row in enumerate(rows)])
    with contextlib.suppress(InputError):
        assert as_outputs(problem, path).shape == (2, 1)
