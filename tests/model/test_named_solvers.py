"""`--solver`: SCIP and the other solvers of Pyomo."""

import math
import sys

import pytest
from pyomo.environ import SolverFactory
from pyomo.opt import SolverResults

import dedkit
from dedmodel.run import Run
from dedmodel.solvers import named, scip
from dedmodel.system import System
from hybrid.external import solve_externally

pytest.importorskip("pyscipopt")


@pytest.mark.parametrize(
    ("case", "method", "solver", "optimum"),
    [
        ("ed3", "exact", "scip", 8234.0718),
        ("ed15_zones", "miqp", "scip", 32_704.4501),
        ("ed6_zones", "miqp", "highs", 15_449.8996),
        ("ded10_linear", "exact", "appsi_highs", 85_011),
        ("ed6_zones", "exact", "scip_direct", 15_449.8996),
    ],
)
def test_a_named_solver_proves_the_optimum_and_prints_only_the_result(
    cli, case, method, solver, optimum
):
    if solver == "scip_direct" and solver not in SolverFactory:
        pytest.skip("this release of Pyomo has no such interface")
    report = cli(
        "solve", case, "--method", method, "--solver", solver, "--time-limit", 60, "--json"
    ).json
    assert (report["status"], report["cost"]) == ("optimal", pytest.approx(optimum, rel=2e-6))
    assert report["prices"]


def test_a_missing_or_misspelt_solver_is_bad_input(monkeypatch):
    with pytest.raises(dedkit.InputError, match="did you mean 'gurobi'"):
        dedkit.solve("ed3", "exact", solver="gurobbi")
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    with pytest.raises(dedkit.InputError, match=r"dedkit\[scip\]"):
        dedkit.solve("ed3", "exact", solver="scip")


def test_a_solver_that_cannot_take_the_model_gives_a_status(capfd):
    result = dedkit.solve("ed3", "exact", solver="appsi_highs")
    assert (result.status, result.schedule) == ("no_solution", None)
    assert "appsi_highs" in result.reason and capfd.readouterr().out == ""


def test_a_solver_that_crashes_leaves_the_warm_start(monkeypatch):
    def crash(*_):
        raise Exception("error in LP solver")

    monkeypatch.setattr(scip, "_optimise", crash)
    assert "error in LP solver" in dedkit.solve("ed3", "exact", solver="scip").reason
    result = dedkit.solve("ed3", "exact", solver="scip", warm_start=[[300, 400, 150]])
    assert result.status == "feasible"


def test_an_interruption_stops_scip(monkeypatch):
    run, optimise = Run(solver="scip"), scip._optimise

    def interrupted(*arguments):
        run.monitor.interrupted.set()
        optimise(*arguments)

    monkeypatch.setattr(scip, "_optimise", interrupted)
    assert solve_externally(System.of(dedkit.load("ded10")), run, "exact").bound < 1_016_119


class LocalOptimum:
    """Reports as Pyomo's gurobi_direct does on a continuous model: its point, also as the bound."""

    def __init__(self):
        self.options = {}

    def solve(self, model, **_):
        results = SolverResults()
        results.solver.termination_condition = "maxTimeLimit"
        results.problem.lower_bound = 1e6
        return results


@pytest.mark.parametrize(("zones", "bound"), [([], -math.inf), ([[40, 60]], 1e6)])
def test_a_bound_is_taken_only_from_a_search_tree(zones, bound, monkeypatch):
    monkeypatch.setattr(named, "_installed", lambda _: LocalOptimum())
    units = [{"p_min": 0, "p_max": 100, "c1": 10, "c2": -0.01, "zones": zones}] * 2
    model = dedkit.build_model(dedkit.Problem(units=units, demand=100))
    assert named.solve_named(model, Run(), "gurobi_direct").bound == bound
    assert named.solve_named(model, Run(), "ipopt").bound == -math.inf
