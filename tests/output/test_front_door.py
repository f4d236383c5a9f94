"""What a user's own script, editor and shell see of the package."""

import copy
import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import dedkit
from tests.output.made_up import even_result, front_of
from tests.output.surface import surface

ROOT = Path(dedkit.__file__).parents[1]
SCRIPT = """
import dedkit

unit = dedkit.Unit(p_min=0, p_max=100, c1=10)
result = dedkit.solve(dedkit.Problem(units=[unit], demand=50), time_limit=1)
dedkit.plots.plot_dispatch(result)
dedkit.solve("ed3", time_limt=1)
dedkit.Unit(p_min=0, p_max=100, ramp_upp=1)
result.costt
"""


def python(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "MYPYPATH": str(ROOT)}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_every_name_argument_and_flag_of_the_first_release_remains():
    released, now = json.loads((Path(__file__).parent / "surface_0_1.json").read_text()), surface()
    for name, parameters in released.items():
        today = {parameter: (place, default) for parameter, place, default in now[name]}
        for parameter, place, default in parameters:
            today_place, today_default = today.pop(parameter)
            assert place in (None, today_place) and default in (None, today_default), name
        assert all(default is not None for _, default in today.values()), name


def test_mypy_catches_a_misspelt_argument_and_nothing_else(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "study.py").write_text(SCRIPT)
    settings = "[mypy]\nfollow_imports = silent\nignore_missing_imports = true\n"
    # Reading the large libraries would take most of a minute, and tell nothing about ours.
    skipped = "highspy jinja2 matplotlib networkx numba numpy pandas pyomo rich scipy typer"
    settings += f"[mypy-{'.*,'.join(skipped.split())}.*]\n"
    settings += "follow_imports = skip\nfollow_imports_for_stubs = true\n"
    (tmp_path / "mypy.ini").write_text(settings)
    report = python(tmp_path, "-m", "mypy", "--cache-dir", os.devnull, "study.py").stdout
    errors = [line for line in report.splitlines() if ": error:" in line]
    assert len(errors) == 3, report
    assert all(map(str.__contains__, errors, ("time_limt", "ramp_upp", "costt")))


@pytest.mark.parametrize("own", ["heuristics.py", "hybrid.py", "instances/__init__.py"])
def test_a_users_file_that_hides_a_package_is_named(tmp_path, own):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("raise SystemExit('it was run')")
    (tmp_path / "study.py").write_text("import dedkit")
    complaint = python(tmp_path, "study.py").stderr
    assert f"{Path(own).parts[0]} hides dedkit's own package" in complaint


def test_a_folder_of_data_and_the_command_line_hide_nothing(tmp_path):
    (tmp_path / "instances").mkdir()
    assert python(tmp_path, "-c", "import dedkit").returncode == 0
    (tmp_path / "instances.py").write_text("")
    assert "ded10" in python(tmp_path, "-m", "dedkit", "list", "--schedules").stdout


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
def test_a_copy_remains_the_audited_schedule(copied):
    result = even_result()
    result.schedule.iloc[0, 0] = 999
    again = copied(result)
    assert type(again) is dedkit.Result and again.schedule.iloc[0, 0] == 50
    assert not again.outputs.flags.writeable
    assert not copied(front_of()).compromise.outputs.flags.writeable


@pytest.mark.parametrize(
    "command", ["solve", "check s.csv", "compare", "pareto", "export m.lp", "convert c.json"]
)
def test_every_command_reads_a_case_alike(cli, monkeypatch, tmp_path, command):
    calls = []

    def change(problem, changes):
        calls.append(changes)
        raise dedkit.InputError("far enough")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(dedkit, "load", lambda _, **how: calls.append(how) or even_result().problem)
    monkeypatch.setattr(dedkit, "change", change, raising=False)
    how = {"demand": "9", "abc": "aP2+bP+c", "network": "pglib", "contingencies": "L1,L2"}
    flags = [f"--{key}={value}" for key, value in how.items()]
    name, *rest = command.split()
    run = cli(name, "case", *rest, *flags, "--column=Cap=p_max", "--set=a=1", "--set=b=2")
    assert "far enough" in run.err
    assert calls == [how | {"columns": ["Cap=p_max"]}, ["a=1", "b=2"]]
