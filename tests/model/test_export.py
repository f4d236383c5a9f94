"""Exported files, read back and solved by HiGHS and by SCIP."""

import re

import highspy
import pytest

import dedkit
from dedfiles import solver_files
from dedmodel.run import Run
from dedmodel.solvers.modelled import solve_highs

ODD_NAMES = ["a b", "a_b", "A-B", "=1+1\nend", "Süd", "发电机", "7", "x" * 400, "x" * 401, "e1"]


def by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 1e-9)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value


def by_scip(path):
    scip = pytest.importorskip("pyscipopt").Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.setParam("limits/gap", 1e-7)
    scip.optimize()
    return scip.getObjVal()


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize(
    ("case", "form"),
    [("ded10_linear", "exact"), ("ed3", "convex"), ("ed3", "milp"), ("ed6_zones", "milp")],
)
def test_both_solvers_find_the_models_optimum_with_its_constant(tmp_path, case, form, suffix):
    path = tmp_path / f"model{suffix}"
    assert dedkit.export(case, path, form) == form
    optimum = solve_highs(dedkit.build_model(case, form), Run(), gap=1e-9).objective
    assert (by_highs(path), by_scip(path)) == pytest.approx((optimum, optimum), rel=1e-6)


@pytest.mark.parametrize(
    ("case", "name", "optimum"),
    [
        ("ed3", "m.nl", 8234.0718),
        ("ded10_linear", "m.nl", 85_011),
        ("ed6_zones", "m.nl", 15_449.8996),
        ("ed6_zones", "m.lp", 15_449.8996),
        ("ed6_zones", "m.mps", 15_449.8996),
    ],
)
def test_the_exact_form_is_written_wherever_it_fits(tmp_path, case, name, optimum):
    assert dedkit.export(case, tmp_path / name) == "exact"
    assert by_scip(tmp_path / name) == pytest.approx(optimum, rel=1e-6)


def test_the_command_says_which_form_it_wrote(cli, tmp_path):
    done = cli("export", "ed3", tmp_path / "m.lp", "--demand", 800)
    assert done.code == 0 and "milp form" in done.out and "cannot hold" in done.err
    assert by_highs(tmp_path / "m.lp") < 8000
    assert "exact form" in cli("export", "ed3", tmp_path / "m.nl").out
    assert "output[1,G1]" in (tmp_path / "m.col").read_text().split()
    assert "balance[1]" in (tmp_path / "m.row").read_text().split()


@pytest.mark.parametrize("suffix", solver_files.SUFFIXES)
def test_any_names_come_out_safe_and_distinct(tmp_path, suffix):
    units = [
        {"name": name, "p_min": 0, "p_max": 10, "c0": 1, "c1": k, "zones": [[1, 2]]}
        for k, name in enumerate(ODD_NAMES)
    ]
    groups = [{"name": "n: <= 1", "units": ODD_NAMES[:2], "p_max": 15}]
    path = tmp_path / f"m{suffix}"
    dedkit.export(dedkit.Problem(units=units, demand=25, groups=groups), path)
    assert by_scip(path) == pytest.approx(10 + 5 + 20)
    text = path.read_text(encoding="ascii")
    assert "Sud" in text and not re.search(r"\S{100}", text)
    assert suffix == ".nl" or by_highs(path) == pytest.approx(35)


@pytest.mark.parametrize("arguments", [("m.txt",), ("no/m.lp",), ("m.lp", "--form", "best")])
def test_a_bad_path_or_form_is_bad_input(cli, tmp_path, arguments):
    assert cli("export", "ed3", tmp_path / arguments[0], *arguments[1:]).code == 2
    assert not list(tmp_path.iterdir())


def test_a_failed_write_leaves_the_old_files_whole(tmp_path, monkeypatch):
    def fail(_, stream, *__):
        stream.write("half")
        raise OSError(28, "No space left on device")

    dedkit.export("ed3", tmp_path / "m.nl")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(solver_files, "write_nl", fail)
    with pytest.raises(dedkit.InputError, match="No space"):
        dedkit.export("ed40", tmp_path / "m.nl")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
