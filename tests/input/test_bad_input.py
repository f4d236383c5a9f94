import copy
import json
import os

import pytest

import dedkit
from dedkit import InputError
from dedmodel.data import limits

CASE = {
    "demand": [100, 120],
    "units": [
        {"name": "Coal", "p_min": 10, "p_max": 100, "c1": 10},
        {"name": "Gas", "p_min": 10, "p_max": 100, "c1": 20},
    ],
}
FUELS = [{"p_min": 10, "p_max": 40, "c1": 1}, {"p_min": 50, "p_max": 100, "c1": 1}]


@pytest.fixture
def convert(cli, tmp_path):
    def run(text):
        (tmp_path / "case.json").write_text(text)
        return cli("convert", tmp_path / "case.json", tmp_path / "out.json")

    return run


def changed(unit=(), **fields):
    case = copy.deepcopy(CASE) | fields
    case["units"][1].update(unit)
    return json.dumps(case)


def assert_refused(finished, *words):
    assert (finished.code, finished.out) == (2, "")
    assert all(word in finished.err for word in words), finished.err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (changed({"ramp_upp": 5}), ("Gas", "ramp_upp", "did you mean 'ramp_up'")),
        (changed(demands=5), ("did you mean 'demand'",)),
        (changed({"emission": {"e3": 1}}), ("Gas", "emission", "e3")),
        (changed({"c1": float("nan")}), ("Gas", "c1", "finite")),
        (changed({"c1": "20"}), ("Gas", "c1", "number")),
        (changed({"c1": True}), ("Gas", "c1", "number")),
        (changed(demand=[1, float("inf")]), ("demand, period 2",)),
        (changed({"p_min": 200}), ("Gas", "p_min", "p_max")),
        (changed(reserve=[1, 2, 3]), ("reserve", "3 entries")),
        (changed(loss={"B0": [0.1]}), ("B0", "one per unit")),
        (changed(loss={"B": [[1, 2], [3]]}), ("B", "square")),
        (changed({"c1": 0, "fuels": FUELS}), ("Gas", "gap", "40 to 50")),
        (changed({"name": "Coal"}), ("duplicate", "Coal")),
        (changed(groups=[{"units": ["Gaz"]}]), ("did you mean 'Gas'",)),
        (changed(format_version=3), ("format_version", "upgrade")),
        (changed({"valve_amp": 1, "valve_freq": 1e4}), ("Gas", "valve points", "10,000")),
        (changed(demand=[1] * 20_001), ("periods", "20,000")),
        (changed().replace('"c1": 20', '"c1": 20, "c1": 2'), ("duplicate key 'c1'", "Gas")),
        (changed().replace('"c1": 20', '"c1": ' + "9" * 5000), ("Gas", "c1")),
        (changed().replace('"c1": 20', '"c1": ' + "9" * 90), ("Gas", "c1")),
        ('{"notes": ' + "[" * 25 + "]" * 25 + "}", ("nested too deeply",)),
        ("[" * 100_000, ("nested too deeply",)),
        (changed()[:-5], ("line 1, column",)),
        ("[]", ("one JSON object",)),
        ("\0\0\0\1", ("not a text file",)),
    ],
    ids=lambda value: value[-1] if isinstance(value, tuple) else "",
)
def test_a_bad_case_exits_2_and_names_the_fault(convert, text, words):
    assert_refused(convert(text), "case.json", *words)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("solve", "ded1O"), ("did you mean 'ded10'",)),
        (("solve", "ed3", "--method", "exatc"), ("did you mean 'exact'",)),
        (("solve", "missing.json"), ("missing.json", "no such file")),
        (("solve", ""), ("unknown case",)),
        (("solve", "x" * 5000 + ".json"), ("no such file",)),
        (("solve", "ed3", "--abc", "cba"), ("a+bP+cP2",)),
        (("solve", "ded5_wind", "--demand", "500"), ("with the demand given", "forecast")),
        (("convert", "ed3", "out.pdf"), (".json or .xlsx",)),
        (("convert", "ed3", "no/such/out.xlsx"), ("no folder",)),
        (("check", "ded10", "ded10.elaiw_table9"), ("did you mean 'ded10.elaiw_table2'",)),
        (("check", "ded10", "ded10.elaiw_table2", "--tolerance", "nan"), ("tolerance",)),
    ],
)
def test_bad_arguments_exit_2(cli, arguments, words):
    assert_refused(cli(*arguments), *words)


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize(
    ("matrix", "words"), [([[0, 2e-5], [0, 0]], "symmetrised"), ([[0.1, 0], [0, 0.1]], "per unit")]
)
def test_doubtful_losses_warn_on_standard_error(convert, matrix, words):
    finished = convert(changed(loss={"B": matrix}))
    assert finished.code == 0
    assert words in finished.err


@pytest.mark.parametrize("name", ["case.json", "case.csv", "case.xlsx", "case.m"])
def test_files_that_are_too_large_or_not_files_are_refused(tmp_path, name, monkeypatch):
    path = tmp_path / name
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    path.write_text("x" * 11)
    with pytest.raises(InputError, match="11 bytes; the limit is 10"):
        dedkit.load(path)
    if hasattr(os, "mkfifo"):
        path.unlink()
        os.mkfifo(path)
        with pytest.raises(InputError, match="not a regular file"):
            dedkit.load(path)


@pytest.mark.parametrize("case", [None, 3, CASE])
def test_what_is_not_a_case_is_refused(case):
    with pytest.raises(InputError, match="a Problem, a bundled name or a path"):
        dedkit.check(case, [1, 2])
