"""Promises of the project as a whole: its docs run, its records hold, its surface stays."""

import csv
import re
import shlex
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import dedkit
from instances.catalogue import case_names

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|sh|json)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_pages_links_and_examples_work(page, cli, tmp_path, monkeypatch):
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "example"}
    for target in re.findall(r"\]\(([^)#:]+)[)#]", BLOCK.sub("", text)):
        assert (page.parent / target).exists()
    monkeypatch.chdir(tmp_path)
    for language, code in BLOCK.findall(text):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif language == "json" and '"demand"' in code:
            Path("case.json").write_text(code)
        for line in re.findall(r"^dedkit (.*)", code, re.MULTILINE) if language == "sh" else ():
            finished = cli(*shlex.split(line, comments=True))
            assert finished.code == (1 if "exit 1" in line else 0), (line, finished.err)
    plt.close("all")


@pytest.mark.parametrize("name", case_names())
def test_each_record_is_feasible_and_costs_what_the_table_says(name):
    verdict = dedkit.check(name, ROOT / "benchmarks" / "records" / f"{name}.csv", 1e-6)
    assert verdict.feasible
    assert f"`{name}` | {verdict.cost:,.4f} |" in (ROOT / "docs" / "records.md").read_text("utf-8")
    with (ROOT / "benchmarks" / "records" / "bounds.csv").open() as file:
        assert float(dict(csv.reader(file))[name]) <= verdict.cost * (1 + 1e-9)


def test_every_public_name_exists_and_is_documented():
    reference = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for name in dedkit.__all__:
        assert getattr(dedkit, name).__doc__
        assert f"`{name}" in reference


def test_help_loads_no_solver():
    command = [sys.executable, "-X", "importtime", "-m", "dedkit", "--help"]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "solve" in finished.stdout
    assert not re.search(r"\| +(numpy|numba|pyomo|highspy|cyipopt|pandas)$", finished.stderr, re.M)
