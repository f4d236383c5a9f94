import csv
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dedkit
from dedkit.result_file import result_from_document
from dedmodel.data.objective import Objective
from dedreport.files.result_json import result_to_document
from tests.output.made_up import (
    even_result,
    grid_result,
    infeasible_result,
    random_result,
    result_of,
    storage_result,
    with_hull,
)
from tests.random_cases import random_case

VERSION_1 = Path(__file__).with_name("result_version_1.json")
VERSION_2 = VERSION_1.with_name("result_version_2.json")
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=5,
)


@given(st.integers(0, 1000))
def test_a_document_comes_back_whole(seed):
    result = random_result(seed)
    document = json.loads(json.dumps(result_to_document(result), allow_nan=False))
    again = result_from_document(document)
    assert result_to_document(again) == document
    assert again.problem == result.problem
    assert again.prices.equals(result.prices) and again.history.equals(result.history)


def test_the_objective_and_a_missing_schedule_survive_a_file(tmp_path):
    blend = result_of(*random_case(1, features=["emission"]), Objective(1.0, 2.0, 1e9))
    for result in (blend, infeasible_result()):
        result.save(tmp_path / "r.json")
        again = dedkit.load_result(tmp_path / "r.json")
        for key in ("status", "reason", "objective_value", "gap"):
            assert getattr(again, key) == getattr(result, key)


def test_a_version_1_file_always_opens():
    result = dedkit.load_result(VERSION_1)
    assert (result.status, result.cost, result.lower_bound) == ("feasible", 2200, 2178)
    assert result.schedule["B"].tolist() == [50, 60]
    assert result.prices["energy"].tolist() == [10, 11]


def test_a_version_2_file_always_opens():
    result = dedkit.load_result(VERSION_2)
    assert (result.status, result.cost) == ("feasible", 9000)
    assert result.schedule["battery"].tolist() == [0] * 4
    assert result.flows["main"].tolist() == pytest.approx([80, 80, 60, 80])
    assert result.bus_prices.loc[1].tolist() == [10, 30, 50]
    assert result.hull_bus_prices.loc[1].tolist() == [11, 31, 51]
    assert result.line_prices["main"].tolist() == [60, 60, 0, 60]
    assert (result.evaluation_trace, result.violation_before_repair) == (((40, 9000),), 0.5)


def test_version_2_is_written_only_when_needed():
    old = result_to_document(even_result())
    assert old["format_version"] == 1 and old.keys() == json.loads(VERSION_1.read_text()).keys()
    for result in grid_result(), storage_result(), with_hull(even_result(), [3, 4]):
        document = json.loads(json.dumps(result_to_document(result)))
        assert document["format_version"] == 2
        assert result_to_document(result_from_document(document)) == document


@pytest.mark.parametrize(
    ("edit", "complaint"),
    [
        ({"schedule": [[50, 50], [60, 59]]}, "fails the audit.*balance.*period 2"),
        ({"schedule": [[50, 50], [120]]}, "period 2 has 1 outputs"),
        ({"schedule": [[50, 50]]}, "one per period"),
        ({"schedule": [[50, 50], [60, float("nan")]]}, "schedule.*finite"),
        ({"schedule": None}, "no schedule"),
        ({"cost": 2190}, "cost is given as 2190.0, but the audit finds 2200"),
        ({"gap": 0}, "gap is given as"),
        ({"lower_bound": 3000}, "lower_bound is above"),
        ({"status": "optimal", "lower_bound": None}, "no lower_bound"),
        ({"status": "infeasible"}, "there is a schedule"),
        ({"units": ["B", "A"]}, "units does not list"),
        ({"prices": [1]}, "prices has 1 entries"),
        ({"format_version": 3}, "upgrade dedkit"),
        ({"problem": {"demand": 1}}, "problem: units is missing"),
        ({"problem": None}, "not a saved result"),
    ],
)
def test_an_edited_file_is_refused_with_the_reason(tmp_path, edit, complaint):
    path = tmp_path / "edited.json"
    path.write_text(json.dumps(json.loads(VERSION_1.read_text()) | edit))
    with pytest.raises(dedkit.InputError, match=f"edited.json: .*{complaint}"):
        dedkit.load_result(path)


@settings(max_examples=60)
@given(st.sampled_from(list(json.loads(VERSION_2.read_text()))), json_values)
def test_damage_to_version_2_is_an_input_error_or_harmless(key, value):
    try:
        result = result_from_document(json.loads(VERSION_2.read_text()) | {key: value})
    except dedkit.InputError:
        return
    assert result.cost == 9000 and "Cost" in result._repr_html_()


@settings(max_examples=150)
@given(st.sampled_from(list(json.loads(VERSION_1.read_text()))), json_values)
def test_damage_is_an_input_error_or_harmless(key, value):
    try:
        result = result_from_document(json.loads(VERSION_1.read_text()) | {key: value})
    except dedkit.InputError:
        return
    assert result.cost == 2200 and result.outputs.tolist() == [[50, 50], [60, 60]]


def test_csv_and_workbook_hold_the_same_schedule_to_the_last_digit(tmp_path):
    result = random_result(features=["losses"])
    result.save(tmp_path / "r.csv")
    result.save(tmp_path / "r.XLSX")
    book = openpyxl.load_workbook(tmp_path / "r.XLSX")
    for header, *rows in (
        csv.reader((tmp_path / "r.csv").read_text().splitlines()),
        book["schedule"].values,
    ):
        assert list(header) == ["period", "G1", "G2", "G3"]
        assert np.array_equal(np.array(rows, float), np.column_stack([[1, 2, 3], result.outputs]))
    assert dict(book["summary"].values)["cost"] == result.cost
    assert [row[1] for row in book["prices"].values] == ["energy", 10, 11, 12]
    assert [row[2] for row in book["balance"].values] == ["loss", *result.losses]


def test_a_name_never_becomes_a_formula(tmp_path):
    result = even_result(["=1+1", "B"], name="=2+2", period_labels=["=3", "@4"])
    result.save(tmp_path / "r.xlsx")
    result.save(tmp_path / "r.csv")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert book["schedule"]["B1"].value == "=1+1"
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    assert (tmp_path / "r.csv").read_text().startswith("period,'=1+1,B\n'=3,")


def test_without_a_schedule_a_workbook_says_why_and_a_csv_is_refused(tmp_path):
    result = infeasible_result("too much demand")
    result.save(tmp_path / "r.xlsx")
    summary = dict(openpyxl.load_workbook(tmp_path / "r.xlsx")["summary"].values)
    assert summary["reason"] == "too much demand"
    with pytest.raises(dedkit.InputError, match="no schedule: too much demand"):
        result.save(tmp_path / "r.csv")


@pytest.mark.parametrize("suffix", [".json", ".csv", ".html"])
def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch, suffix):
    def fill_the_disk(path, text, **_):
        path.write_bytes(text[:10].encode())
        raise OSError(28, "No space left on device")

    old = tmp_path / f"old{suffix}"
    old.write_text("old")
    monkeypatch.setattr(Path, "write_text", fill_the_disk)
    with pytest.raises(dedkit.InputError, match="No space"):
        even_result().save(old)
    assert old.read_text() == "old" and list(tmp_path.iterdir()) == [old]
