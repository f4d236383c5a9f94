"""Grids, stores, outages, prices and shedding in the Pyomo model, its files and named solvers."""

import pyomo.environ as pyo
import pytest

import dedkit
from dedmodel.model.builder import FORMS
from tests.grid.small import line, meshed, triangle
from tests.model.test_export import by_highs, by_scip
from tests.random_systems import NEWER, random_system

STORE = {"name": "S", "charge_max": 50, "discharge_max": 50, "energy_max": 100, "energy_initial": 0}


@pytest.fixture(scope="module", params=[3, 4])
def everything(request):
    """A convex problem with every newer field, and its optimum."""
    problem, _ = random_system(request.param, periods=2, features=["ramps", "reserve", *NEWER])
    result = dedkit.solve(problem, "exact")
    assert result.status == "optimal"
    return problem, result.cost


@pytest.mark.parametrize("form", FORMS)
def test_every_form_holds_every_field(everything, form):
    problem, optimum = everything
    result = dedkit.solve_model(dedkit.build_model(problem, form))
    assert result.cost == pytest.approx(optimum, rel=1e-3 if form == "milp" else 2e-6)
    assert (result.lower_bound or 0) <= optimum * (1 + 1e-8)


@pytest.mark.parametrize(("method", "solver"), [("miqp", None), ("ipopt", None), ("exact", "scip")])
def test_every_method_holds_every_field(everything, method, solver):
    pytest.importorskip("pyscipopt" if solver else "cyipopt")
    problem, optimum = everything
    result = dedkit.solve(problem, method, solver=solver)
    assert result.cost == pytest.approx(optimum, rel=2e-6) and result.bus_prices is not None


@pytest.mark.parametrize("suffix", [".nl", ".lp", ".mps"])
def test_every_file_holds_every_field(everything, suffix, tmp_path):
    problem, optimum = everything
    assert dedkit.export(problem, tmp_path / f"m{suffix}") == "exact"
    assert by_scip(tmp_path / f"m{suffix}") == pytest.approx(optimum, rel=2e-6)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_contingencies_whose_names_run_together_stay_apart(suffix, tmp_path):
    names = {"AB": "a", "BC": "a b", "AC": "b c", "CA": "c"}
    lines = [line(ends, limit=90) | {"name": name} for ends, name in names.items()]
    problem = triangle(lines=lines, contingencies="all")
    dedkit.export(problem, tmp_path / f"m{suffix}")
    assert by_highs(tmp_path / f"m{suffix}") == pytest.approx(dedkit.solve(problem).cost)


@pytest.mark.parametrize(
    "problem",
    [
        triangle(),
        triangle(700, shed_cost=90),
        triangle(loss={"B": [[1e-4, 0], [0, 1e-4]]}),
        meshed(1, contingencies=["AD", "BE"]),
        triangle(lines=[line("BC")], ties=[{"from_bus": "A", "to_bus": "C", "limit": 60}]),
    ],
)
def test_the_model_gives_the_prices_of_buses_and_lines(problem):
    expected, found = dedkit.solve(problem), dedkit.solve_model(dedkit.build_model(problem))
    for table in ("bus_prices", "line_prices"):
        assert getattr(found, table).values == pytest.approx(getattr(expected, table), abs=1e-4)


def test_an_own_limit_on_a_flow_shows_in_the_prices():
    model = dedkit.build_model(triangle(limit=None))
    model.own = pyo.Constraint(expr=model.flow[1, "AC"] <= 80)
    assert dedkit.solve_model(model).bus_prices.iloc[0].tolist() == pytest.approx([10, 40, 70])


@pytest.mark.parametrize("form", ["exact", "convex"])
def test_an_own_limit_on_stored_energy_is_not_met_by_burning(form):
    units = [{"p_min": 0, "p_max": 100, "c1": 10, "price": [-30, 0]}]
    problem = dedkit.Problem(
        units=units, demand=[50, 50], storage=[STORE | {"charge_efficiency": 0.5}]
    )
    model = dedkit.build_model(problem, form)
    model.own = pyo.Constraint(expr=model.energy[1, "S"] <= 5)
    result = dedkit.solve_model(model)
    assert result.energy["S"].tolist() == pytest.approx([5, 0], abs=1e-6)
    assert (result.status, result.cost) == ("optimal", pytest.approx(-20 * 60 + 10 * 45))


def test_a_lossless_store_that_must_charge_does_not_discharge_meanwhile():
    units = [{"p_min": 0, "p_max": 100, "c1": 10, "price": [5, 0]}]
    model = dedkit.build_model(dedkit.Problem(units=units, demand=[50, 50], storage=[STORE]))
    model.own = pyo.Constraint(expr=model.charge[1, "S"] >= 20)
    result = dedkit.solve_model(model)
    assert (result.status, result.schedule["S"].iloc[0]) == ("optimal", pytest.approx(-20))


def test_an_own_limit_on_the_loss_holds_for_the_true_loss_of_an_indefinite_matrix():
    units = [{"p_min": 0, "p_max": 100, "c1": c1} for c1 in (10, 20)]
    problem = dedkit.Problem(units=units, demand=100, loss={"B": [[1e-3, 0], [0, -1e-4]]})
    model = dedkit.build_model(problem, "convex")
    model.own = pyo.Constraint(expr=model.loss[1] <= 3)
    assert dedkit.solve_model(model).losses.iloc[0] == pytest.approx(3, abs=1e-4)


def test_ipopt_finds_a_schedule_where_the_usual_model_burns_a_surplus():
    pytest.importorskip("cyipopt")
    units = [{"p_min": 0, "p_max": 100, "c1": -10}]
    store = STORE | {"charge_efficiency": 0.5, "energy_max": 5}
    result = dedkit.solve(dedkit.Problem(units=units, demand=50, storage=[store]), "ipopt")
    assert result.cost == pytest.approx(-600)
