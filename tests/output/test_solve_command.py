import inspect
import os
import subprocess
import sys
import warnings
from dataclasses import replace

import pytest

import dedkit
from dedmodel.data.objective import Objective
from dedmodel.run import Progress
from dedreport.progress import progress_bar
from tests.output.made_up import (
    AWKWARD_NAMES,
    even_result,
    infeasible_result,
    numbered,
    random_result,
    result_of,
    with_hull,
)

ED3_OPTIMUM = [[300.2669, 400, 149.7331]]
SOLVE = inspect.signature(dedkit.solve)


def test_a_real_solve_prints_and_saves_one_answer(cli, tmp_path):
    run = cli("solve", "ed3", "--json", "--out", tmp_path / "r.json")
    assert run.code == 0 and run.json["cost"] == pytest.approx(8234.07, abs=0.01)
    assert run.json["units"] == ["G1", "G2", "G3"]
    assert dedkit.load_result(tmp_path / "r.json").outputs.tolist() == run.json["schedule"]
    assert cli("solve", "ed3", "--warm-start", tmp_path / "r.json").code == 0


def test_every_option_reaches_solve(cli, answering):
    calls = answering(even_result())
    settings = {
        "method": "de", "seed": 4, "time_limit": 2.5, "gap": 0.01, "objective": "emission",
        "emission_price": 3.0, "emission_cap": 9.0, "window": 2, "lookahead": 1, "solver": "scip",
        "threads": 1,
    }  # fmt: skip
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in settings.items()]
    cli("solve", "ed3", *flags, "--option", "population=60", "--warm-start", "start.csv")
    assert {key: calls[0][key] for key in settings} == settings
    assert calls[0]["options"] == {"population": 60}
    assert calls[0]["warm_start"].name == "start.csv"


def test_the_defaults_are_those_of_solve(cli, answering):
    calls = answering(even_result())
    cli("solve", "ed3")
    for key in SOLVE.parameters.keys() - {"problem", "options"}:
        assert calls[0][key] == SOLVE.parameters[key].default


def test_json_is_alone_on_standard_output(cli, answering):
    answering(replace(even_result(), notes=("no Ipopt",), interrupted=True))
    run = cli("solve", "ed3", "--json")
    expected = {
        "status": "feasible", "cost": 2200, "emission": None, "lower_bound": 2178, "gap": 0.01,
        "schedule": [[50, 50], [60, 60]], "prices": [10, 11], "reserve_prices": [0, 0],
        "prices_are_local": True, "losses": [0, 0], "reason": None,
    }  # fmt: skip
    assert {key: run.json[key] for key in expected} == expected
    assert "no Ipopt" in run.err and "interrupted" in run.err


def test_no_schedule_exits_1_with_the_reason(cli, answering, tmp_path):
    answering(infeasible_result("too much demand"))
    run = cli("solve", "ed3", "--out", tmp_path / "r.csv")
    assert run.code == 1 and "Infeasible: too much demand." in run.out
    assert "not written" in run.err and not list(tmp_path.iterdir())
    run = cli("solve", "ed3", "--json")
    assert run.code == 1 and run.json["schedule"] is run.json["prices"] is run.json["cost"] is None


@pytest.mark.parametrize(
    "flags",
    [
        "--out=r.txt",
        "--out=missing/r.csv",
        "--out=case.json",
        "--report=r.pdf",
        "--report=a/r.html",
    ],
)
def test_a_bad_path_is_refused_before_solving(cli, answering, tmp_path, monkeypatch, flags):
    monkeypatch.chdir(tmp_path)
    dedkit.save(even_result().problem, "case.json")
    calls = answering(even_result())
    run = cli("solve", "case.json", flags)
    assert (run.code, run.out, calls) == (2, "", [])
    assert flags.rpartition("=")[2] in run.err.replace(os.sep, "/")


def test_the_table_has_demand_loss_and_prices_marked_local(cli, answering):
    result = random_result(features=["losses"])
    answering(result)
    lines = [line.split() for line in cli("solve", "ed3").out.splitlines()]
    assert lines[2] == ["period", "G1", "G2", "G3", "demand", "loss", "local", "price"]
    expected = [1, *result.outputs[0], result.problem.demand[0], result.losses[1], 10]
    assert list(map(float, lines[3])) == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("units", "periods", "omitted"),
    [(500, 24, "480 units"), (2, 8760, "8,712 periods"), (500, 1, "350 units")],
)
def test_a_large_schedule_is_cut_and_says_so(cli, answering, units, periods, omitted):
    answering(even_result(numbered(units), [100] * periods))
    out = cli("solve", "ed3").out
    assert f"Not shown: {omitted}." in out and len(out.splitlines()) < 175


def test_a_narrow_terminal_gets_every_column_unbroken(cli, answering, monkeypatch):
    answering(even_result(numbered(20)))
    monkeypatch.setenv("COLUMNS", "60")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    out = cli("solve", "ed3").out
    assert max(map(len, out.splitlines())) <= 60 and set(numbered(20)) <= set(out.split())


@pytest.mark.parametrize("demand", [[100], [100, 120]])
def test_names_stay_text_on_the_terminal(cli, answering, demand):
    answering(even_result(AWKWARD_NAMES, demand))
    out = cli("solve", "ed3").out
    assert all(name in out for name in AWKWARD_NAMES[:-1]) and "\x1b" not in out


def test_the_published_cost_stands_only_beside_its_own_problem(cli, answering):
    def printed(*arguments, **keywords):
        answering(result_of(*arguments, **keywords))
        return cli("solve", "ed3").out

    ed3 = dedkit.load("ed3")
    assert "the same, to the printed digits" in printed(ed3, ED3_OPTIMUM)
    assert "later records may exist" in printed(ed3, ED3_OPTIMUM)
    assert " more" in printed(ed3, [[350, 350, 150]], bound=8000)
    assert "below the proven bound" in printed(ed3, [[350, 350, 150]], bound=8300)
    assert "Published" not in printed(ed3.replace(demand=800), [[300, 350, 150]])
    assert "Published" not in printed(ed3, ED3_OPTIMUM, Objective(1.0, 1.0))


def test_progress_shows_on_a_terminal_only(capsys, monkeypatch):
    with progress_bar(10) as listener:
        assert listener is None
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress_bar(10) as listener:
        listener(Progress(1.0, 2000.0, 1000.0))
    out, err = capsys.readouterr()
    assert out == "" and "best 2,000.00  bound 1,000.00  gap 50.00 %" in err


def test_printing_loads_neither_pandas_nor_matplotlib():
    script = """
import sys
import dedkit
from dedkit.cli.app import app
from tests.output.made_up import even_result
dedkit.solve = lambda *_, **__: even_result()
for flags in [], ["--json"]:
    app(["solve", "ed3", *flags], standalone_mode=False)
print("loaded:", *{"pandas", "matplotlib"} & set(sys.modules))
"""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    out = subprocess.check_output([sys.executable, "-c", script], text=True, env=environment)
    assert out.splitlines()[-1] == "loaded:"


def test_a_cost_that_its_own_schedule_does_not_give_is_not_compared(cli, answering):
    problem = dedkit.load("ded5_initial")
    result = even_result()
    answering(replace(result, problem=problem, outputs=None, audit=None, cost=42000.0))
    out = cli("solve", "ed3").out
    assert "not comparable: its own schedule costs 52,454.37" in out and " less" not in out


def test_hull_prices_lead_and_local_ones_stay(cli, answering):
    answering(with_hull(even_result(), [3, 4]))
    lines = [line.split() for line in cli("solve", "ed3").out.splitlines()]
    assert lines[2][-4:] == ["hull", "price", "local", "price"]
    assert lines[3][-2:] == ["3.00", "10.00"]
    answer = cli("solve", "ed3", "--json").json
    assert (answer["hull_prices"], answer["prices"]) == ([3, 4], [10, 11])


def test_what_the_reader_says_is_printed_once_and_kept(cli, answering, monkeypatch):
    problem = even_result().problem.read_with(notes=("Cap is p_max", "Latitude is not used"))

    def load(*_, **__):
        warnings.warn("Latitude is not used", dedkit.InputWarning, stacklevel=1)
        return problem

    monkeypatch.setattr(dedkit, "load", load)
    answering(result := result_of(problem, even_result().outputs))
    run = cli("solve", "mine.csv", "--json")
    assert run.err == "warning: Latitude is not used\nnote: Cap is p_max\n"
    assert run.json["notes"] == list(problem.reading.notes)
    assert "Latitude is not used" in result._repr_html_()
