import json

import pytest

import dedkit

SOURCE = """
from dataclasses import dataclass
from {helper} import DRAWS

@dataclass
class Plan:
    draws: "int"

def guess(search, more=0):
    search.evaluate(search.sample(Plan(DRAWS + more).draws))

def broken(search):
    return 1 / 0
"""


@pytest.fixture
def file(tmp_path):
    """Named as one of dedkit's own packages, which it must not hide."""
    helper = f"helper_{tmp_path.name}"
    (tmp_path / f"{helper}.py").write_text("DRAWS = 3\n")
    (tmp_path / "heuristics.py").write_text(SOURCE.format(helper=helper))
    return tmp_path / "heuristics.py"


def test_a_function_in_a_file_runs_with_options_and_refinement(cli, file):
    plain, refined = (
        cli(
            "solve", "ded6", "--method", f"{file}:guess{suffix}", "--option", "more=2", "--json"
        ).json
        for suffix in ("", "-sqp")
    )
    assert (plain["evaluations"], refined["evaluations"]) == (5, 5)
    assert refined["cost"] < plain["cost"]
    assert refined["method"] == f"{file}:guess-sqp"


def test_it_gives_the_same_runs_on_several_workers(cli, file):
    command = "compare", "ed3", "--methods", f"{file}:guess", "--runs", 2, "--no-bound", "--json"
    option = "--option", f"{file}:guess.more=1"
    one, two = (cli(*command, *option, "--jobs", jobs).json["runs"] for jobs in (1, 2))
    assert [run["cost"] for run in one] == [run["cost"] for run in two]
    assert [run["evaluations"] for run in two] == [4, 4]


def test_an_edited_file_or_helper_does_not_resume_as_the_same_method(file, tmp_path):
    def saved():
        dedkit.compare("ed3", f"{file}:guess", 1, bound=False, jobs=1, study=tmp_path / "study")
        return sorted(json.loads(p.read_text())["evaluations"] for p in tmp_path.glob("*/runs/*"))

    assert saved() == saved() == [3]
    file.write_text(file.read_text().replace("more=0", "more=1"))
    assert saved() == [3, 4]
    next(tmp_path.glob("helper_*.py")).write_text("DRAWS = 2 + 1\n")
    assert saved() == [3, 4, 4]


@pytest.mark.parametrize(
    ("method", "words"),
    [
        ("{file}", "a file and a function"),
        ("{file}:gues", "did you mean 'guess'"),
        ("{file}:broken", "heuristics.py, line 13: ZeroDivisionError"),
        ("{file}.missing.py:guess", "cannot read"),
        ("{bad}:guess", "SyntaxError"),
    ],
)
def test_a_fault_is_named_without_a_traceback(cli, file, tmp_path, method, words):
    (tmp_path / "bad.py").write_text("def guess(search)\n")
    done = cli("solve", "ed3", "--method", method.format(file=file, bad=tmp_path / "bad.py"))
    assert done.code == 2
    assert words in done.err
