"""A model from `build_model`, changed by the user and solved through us."""

import sys

import pyomo.environ as pyo
import pytest

import dedkit
from dedmodel.model.builder import FORMS


def with_limit(case, form, limit):
    model = dedkit.build_model(case, form)
    first, second = list(model.units)[:2]
    model.tie = pyo.Constraint(
        model.periods, rule=lambda m, t: m.output[t, first] + m.output[t, second] <= limit
    )
    return model


def optimum_with_group(case, limit):
    problem = dedkit.load(case)
    grouped = problem.replace(groups=[{"units": problem.unit_names[:2], "p_max": limit}])
    result = dedkit.solve(grouped, "exact")
    assert result.status == "optimal"
    return result.cost


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("case", "limit"), [("ed3", 680), ("ed6_zones", 600)])
def test_every_form_honours_the_constraint_and_claims_nothing_false(case, limit, form):
    result = dedkit.solve_model(with_limit(case, form, limit))
    optimum = optimum_with_group(case, limit)
    if form == "smooth" and not result.feasible:
        assert result.status == "no_solution"
        return
    assert result.outputs[0, :2].sum() <= limit + 1e-6
    assert (result.lower_bound or 0) <= optimum * (1 + 1e-8)
    assert result.status == "optimal" or form != "exact"
    if result.status == "optimal":
        assert result.cost == pytest.approx(optimum, rel=2e-6)


@pytest.mark.parametrize("missing", ["pyscipopt", "cyipopt"])
def test_zones_with_losses_need_neither_scip_nor_ipopt(missing, monkeypatch):
    monkeypatch.setitem(sys.modules, missing, None)
    result = dedkit.solve_model(dedkit.build_model("ed15_zones", "miqp"))
    assert (result.status, result.cost) == ("optimal", pytest.approx(32_704.4501, abs=0.04))


def test_the_users_own_binaries_are_solved_for_and_left_in_the_model():
    model = dedkit.build_model("ed3", "convex")
    model.blocks = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.whole = pyo.Constraint(expr=model.output[1, "G1"] == 70 * model.blocks)
    result = dedkit.solve_model(model.clone())
    assert result.outputs[0, 0] == pytest.approx(420) and result.lower_bound > 8194.36
    dedkit.solve_model(model)
    assert model.blocks.value == 6


def test_a_fixed_output_stays_fixed():
    model = dedkit.build_model("ed3")
    model.output[1, "G3"].fix(111)
    assert dedkit.solve_model(model).outputs[0, 2] == 111


@pytest.mark.parametrize("case", ["ed3", "ded6", "ded10_linear"])
def test_an_impossible_constraint_is_proven_infeasible(case):
    result = dedkit.solve_model(with_limit(case, "exact", 1))
    assert result.status == "infeasible" and "your own" in result.reason


def test_a_changed_objective_gets_no_bound():
    model = dedkit.build_model("ded10_linear")
    model.objective.expr += 1000 * model.output[1, "G1"]
    result = dedkit.solve_model(model)
    assert (result.status, result.lower_bound) == ("feasible", None)


def test_a_schedule_from_a_model_without_its_balance_fails_the_audit():
    model = dedkit.build_model("ded10_linear")
    model.balance.deactivate()
    result = dedkit.solve_model(model)
    assert result.status == "no_solution" and "balance" in result.reason


def test_other_functions_go_to_scip_or_are_refused_clearly(monkeypatch):
    model = dedkit.build_model("ed3", "convex")
    model.odd = pyo.Constraint(expr=pyo.sqrt(model.output[1, "G1"]) <= 18)
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "pyscipopt", None)
        with pytest.raises(dedkit.InputError, match="odd: cannot read the function sqrt"):
            dedkit.solve_model(model)
    pytest.importorskip("pyscipopt")
    assert dedkit.solve_model(model).outputs[0, 0] == pytest.approx(324, abs=0.5)


def test_a_foreign_model_is_refused():
    with pytest.raises(dedkit.InputError, match="build_model"):
        dedkit.solve_model(pyo.ConcreteModel())


@pytest.mark.parametrize(("short", "status"), [(3e-7, "optimal"), (1e-4, "infeasible")])
def test_infeasible_means_that_the_audits_tolerance_does_not_help(short, status):
    units = [{"p_min": 0, "p_max": 100, "c1": 10}]
    model = dedkit.build_model(dedkit.Problem(units=units, demand=30))
    model.cap = pyo.Constraint(expr=model.output[1, "G1"] <= 30 - short)
    assert dedkit.solve_model(model).status == status


def test_the_smooth_form_holds_a_store_to_one_side_and_so_proves_nothing():
    store = {"name": "S", "charge_max": 50, "discharge_max": 50, "energy_max": 100}
    units = [{"p_min": 0, "p_max": 100, "c1": 10}]
    problem = dedkit.Problem(units=units, demand=[50, 130], storage=[store | {"energy_initial": 0}])
    model = dedkit.build_model(problem, "smooth", schedule=[[60, -10], [100, -10]])
    assert dedkit.solve_model(model).status == "no_solution"
    assert dedkit.solve_model(dedkit.build_model(problem)).cost == pytest.approx(1800)
