import json
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import dedkit
from dedkit import InputError, InputWarning, Problem, Unit
from dedkit.comparing.running.fingerprint import fingerprint

SMALL = Problem(
    name="small",
    units=[Unit(p_min=10, p_max=100, c1=c1, c2=0.02) for c1 in (10, 11)],
    demand=120,
)


def compare(folder, problem=SMALL, methods="de", runs=2, evaluations=100):
    """The comparison, and how many of its runs were found in the folder."""
    counts = []
    comparison = dedkit.compare(
        problem,
        methods,
        runs,
        evaluations=evaluations,
        bound=False,
        jobs=1,
        study=folder,
        progress=lambda done, total: counts.append(done),
    )
    return comparison, counts[0]


def test_a_study_resumes_and_grows(tmp_path):
    first, _ = compare(tmp_path)
    again, recalled = compare(tmp_path)
    assert recalled == 2
    pd.testing.assert_frame_equal(first.runs, again.runs)
    assert compare(tmp_path, methods=["pso", "de"], runs=3)[1] == 2


@pytest.mark.parametrize("change", [{"problem": SMALL.replace(demand=121)}, {"evaluations": 101}])
def test_runs_made_for_other_data_or_settings_are_ignored(tmp_path, change):
    compare(tmp_path)
    assert compare(tmp_path, **change)[1] == 0


def test_rewording_a_cases_notes_loses_no_run(tmp_path):
    compare(tmp_path)
    assert compare(tmp_path, SMALL.replace(notes="Reworded."), runs=3)[1] == 2
    assert compare(tmp_path, SMALL.replace(source="A paper"), runs=3)[1] == 3


def test_a_function_is_known_by_its_code_and_what_it_holds():
    def drawing(count):
        return lambda search: search.sample(count)

    def draw(search, count):
        return search.sample(count)

    variants = [drawing(1), drawing(2), partial(draw, count=1), partial(draw, count=2)]
    variants += [lambda search: search.sample(1), lambda search: search.sample(2)]
    assert len(set(map(fingerprint, variants))) == len(variants)
    assert fingerprint(drawing(1)) == fingerprint(drawing(1))


def test_a_damaged_or_doctored_run_is_repeated(tmp_path):
    first, _ = compare(tmp_path)
    cut, doctored = tmp_path.glob("runs/*.json")
    cut.write_text(cut.read_text()[:50])
    doctored.write_text(json.dumps(json.loads(doctored.read_text()) | {"cost": 1.0}))
    with pytest.warns(InputWarning, match="repeated"):
        again, recalled = compare(tmp_path)
    assert recalled == 0
    assert again.runs["cost"].equals(first.runs["cost"])


def test_a_version_1_study_always_opens_and_a_newer_one_is_refused(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("study_v1"), tmp_path / "study")
    assert compare(folder)[1] == 2
    (folder / "study.json").write_text('{"format_version": 99}')
    with pytest.raises(InputError, match="upgrade"):
        compare(folder)


def test_a_version_1_study_of_a_richer_case_resumes_and_plots(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("study_v1"), tmp_path / "study")
    (saved,) = (r for r in map(dedkit.load_result, folder.glob("runs/*")) if r.method == "pso")
    settings = {"evaluations": 100, "options": {"population": 10}, "emission_price": 2.0}
    again = dedkit.compare(saved.problem, "pso", 1, bound=False, jobs=1, study=folder, **settings)
    assert again.runs["seconds"][0] == saved.seconds
    assert again.setup.versions[0] == "0.1.0"
    curve = again.convergence.query("against == 'evaluations'")
    assert curve[["at", "median"]].values.tolist() == [[100, saved.objective_value]]


def test_a_killed_study_resumes_in_another_process(tmp_path):
    script = f"""
import os, sys, dedkit
def guess(search):
    search.evaluate(search.sample(3))
def progress(done, total):
    print(done, flush=True)
    if done == int(sys.argv[1]):
        os._exit(9)
dedkit.compare("ed3", guess, 4, bound=False, jobs=1, study={str(tmp_path)!r}, progress=progress)
"""
    runs = [
        subprocess.run([sys.executable, "-c", script, last], capture_output=True, text=True)
        for last in ("2", "-1")
    ]
    assert [run.stdout.split() for run in runs] == [["0", "1", "2"], ["2", "3", "4"]]


@pytest.mark.parametrize(("out", "table"), [("study", "study/summary.csv"), ("t.csv", "t.csv")])
def test_out_alone_makes_the_command_resume(cli, tmp_path, out, table):
    command = "compare", "ed3", "--methods", "de", "--runs", 2, "--evaluations", 100, "--no-bound"
    first, again = (cli(*command, "--jobs", 1, "--json", "--out", tmp_path / out) for _ in range(2))
    assert first.json == again.json  # even the seconds, so nothing ran twice
    best = pd.read_csv(tmp_path / table)["best"][0]
    assert best == pytest.approx(first.json["summary"][0]["best"])


@pytest.mark.parametrize("out", ["file", "file/study", "table.doc", "missing/table.csv"])
def test_a_bad_place_for_the_study_is_refused(cli, tmp_path, out):
    (tmp_path / "file").write_text("kept")
    done = cli("compare", "ed3", "--out", tmp_path / out)
    assert (done.code, (tmp_path / "file").read_text()) == (2, "kept")
