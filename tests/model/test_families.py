"""The families agree with the audit, and the Pyomo model with the sparse arrays."""

import pickle

import numpy as np
import pyomo.core as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dedkit
from dedmodel.audit import audit
from dedmodel.bounds.screening import screen
from dedmodel.model.builder import build
from dedmodel.model.cells import cells_around
from dedmodel.model.sparse import program_of, relaxed_program_of
from dedmodel.solvers.arrays.reader import read
from dedmodel.system import System
from dedmodel.tolerances import AUDIT
from tests.random_systems import random_system

seeds = st.integers(0, 10**6)


@given(seeds, st.sampled_from([0, 1e-3, 1.0]))
def test_the_solvers_own_check_and_price_match_the_audits(seed, shove):
    problem, outputs = random_system(seed, edges=True)
    system, rng = System.of(problem), np.random.default_rng(seed)
    period, pair = rng.integers(problem.periods), rng.permutation(system.shape[1])[:2]
    outputs[period, pair] += shove, -shove
    verdict = audit(problem, outputs)
    assert system.is_feasible(outputs) == verdict.feasible
    if verdict.feasible:
        assert system.value(outputs) == pytest.approx(verdict.cost, rel=1e-9)
        assert system.emission(outputs) == pytest.approx(verdict.emission or 0)
        assert screen(system) is None
        assert system.widened(AUDIT).is_feasible(outputs)


@given(seeds)
def test_the_widened_families_hold_whatever_passes_the_audit(seed):
    problem, outputs = random_system(seed, edges=True)
    widened, rng = System.of(problem).as_audited(), np.random.default_rng(seed)
    for nudge in rng.uniform(-AUDIT, AUDIT, (10, *outputs.shape)) * rng.random((10, 1, 1)):
        if audit(problem, near := outputs + nudge).feasible:
            assert max(e.max(initial=0) for e in widened.excesses(near * widened.on)) < 1e-9


@given(seeds)
def test_a_window_holds_its_part_of_a_feasible_schedule(seed):
    problem, outputs = random_system(seed, periods=4, edges=True)
    system = System.of(problem)
    assert system.around(outputs, 1, 3).is_feasible(outputs[1:3])
    assert system.following(outputs, 2, 3).is_feasible(outputs[2:3])


@given(seeds, st.sampled_from(["convex", "smooth"]))
def test_both_routes_state_the_same_problem(seed, form):
    problem, outputs = random_system(seed)
    system = System.of(problem)
    if problem.has_emission:
        system = system.minimising(system.objective._replace(emission_cap=1e4, emission_weight=2))
    cells = cells_around(system, outputs)
    direct = (relaxed_program_of(system) if form == "convex" else program_of(system, cells)).program
    model = build(system, form, outputs)
    through_pyomo = read(model)
    place = {id(variable): k for k, variable in enumerate(model.component_data_objects(pyo.Var))}
    order = [place[id(variable)] for variable in through_pyomo.variables]
    x = np.random.default_rng(seed).uniform(0, 50, len(direct.low))
    for key in ("low", "high", "integer"):
        assert getattr(through_pyomo, key) == pytest.approx(getattr(direct, key)[order])
    assert through_pyomo.excesses(x[order]) == pytest.approx(direct.excesses(x), abs=1e-7)
    assert through_pyomo.rows(x[order])[-1] == pytest.approx(direct.rows(x)[-1])


@pytest.mark.parametrize("form", ["exact", "smooth", "convex", "miqp", "milp"])
def test_a_model_can_be_pickled(form):
    problem, outputs = random_system(1, features=["losses", "zones", "reserve", "storage", "grid"])
    model = build(System.of(problem), form, outputs)
    assert pickle.loads(pickle.dumps(model)).nconstraints() == model.nconstraints()


def test_a_rolling_horizon_carries_energy_over_and_reaches_the_final_level():
    battery = dedkit.Storage(charge_max=10, discharge_max=30, energy_max=40, energy_initial=30)
    unit = dedkit.Unit(p_min=0, p_max=100, c1=10)
    problem = dedkit.Problem(units=[unit], storage=[battery], demand=[50] * 5)
    result = dedkit.solve(problem, window=1)
    assert result.energy.to_numpy().ravel() == pytest.approx([0, 0, 10, 20, 30], abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"charge_max": 1},
            "must hold 40 MWh after period 3, and charging all the time reaches 13",
        ),
        ({}, "period 3 cannot be met: at best, store 'S' is 15 MWh short"),
    ],
)
def test_a_store_that_cannot_be_filled_is_named(changes, words):
    fields = {"charge_max": 50, "discharge_max": 50, "energy_max": 40, "energy_initial": 10}
    store = dedkit.Storage(name="S", energy_final=40, **fields | changes)
    unit = dedkit.Unit(p_min=0, p_max=55, c1=10)
    result = dedkit.solve(dedkit.Problem(units=[unit], storage=[store], demand=[50] * 3))
    assert result.status == "infeasible"
    assert words in result.reason
