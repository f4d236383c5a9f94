"""Every form of the model, against the audit."""

import numpy as np
import pyomo.core as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dedkit
from dedmodel.audit import audit
from dedmodel.data.curves import evaluate
from dedmodel.model.builder import FORMS
from dedmodel.model.relaxations import convex_below
from dedmodel.run import Run
from dedmodel.solvers.arrays.reader import read
from dedmodel.solvers.outer.loop import solve_program
from dedmodel.system import System
from tests.random_cases import random_case

seeds = st.integers(0, 10_000)


def solved_at(model, outputs):
    """The model's least objective with the outputs fixed."""
    for output, value in zip(model.output.values(), outputs.ravel(), strict=True):
        output.bounds = max(output.lb, value - 1e-9), min(output.ub, value + 1e-9)
    program = read(model)
    return solve_program(program, Run(gap=1e-8), program.present_values())


@given(seeds, st.sampled_from(["exact", "smooth"]))
def test_the_exact_and_smooth_forms_price_a_schedule_as_the_audit_does(seed, form):
    problem, outputs = random_case(seed, periods=2)
    around = {"schedule": outputs} if form == "smooth" else {}
    solution = solved_at(dedkit.build_model(problem, form, **around), outputs)
    assert solution.objective == pytest.approx(audit(problem, outputs).cost, rel=1e-7)


@given(seeds, st.sampled_from(["convex", "miqp", "milp"]))
def test_the_relaxed_forms_admit_a_feasible_schedule_at_no_more_than_its_cost(seed, form):
    problem, outputs = random_case(seed, periods=2)
    solution = solved_at(dedkit.build_model(problem, form), outputs)
    assert solution.objective <= audit(problem, outputs).cost * (1 + 1e-7)


@pytest.mark.parametrize("form", ["exact", "miqp", "milp"])
def test_an_output_inside_a_zone_is_refused(form):
    units = [
        {"p_min": 0, "p_max": 100, "c1": 1, "c2": 0.01, "zones": [[40, 60]]},
        {"p_min": 0, "p_max": 100, "c1": 2},
    ]
    model = dedkit.build_model(dedkit.Problem(units=units, demand=100), form)
    assert solved_at(model, np.array([50.0, 50.0])).status == "infeasible"


def test_the_blend_and_the_cap_agree_with_the_audit():
    problem, outputs = random_case(3, features=["emission", "fuels", "valves"])
    verdict = audit(problem, outputs)
    model = dedkit.build_model(problem, emission_price=2.5, emission_cap=1e6)
    blend = verdict.cost + 2.5 * verdict.emission
    assert solved_at(model, outputs).objective == pytest.approx(blend, rel=1e-7)
    for output, value in zip(model.output.values(), outputs.ravel(), strict=True):
        output.value = value
    assert pyo.value(model.emission_cap.body) == pytest.approx(verdict.emission)


@given(seeds)
def test_the_convex_curve_never_lies_above_the_true_one(seed):
    for curve in System.of(random_case(seed)[0]).curves:
        outputs = np.concatenate([np.linspace(piece.low, piece.high, 200) for piece in curve])
        assert (evaluate(convex_below(curve), outputs) <= evaluate(curve, outputs) + 1e-8).all()


@pytest.mark.parametrize("form", FORMS)
def test_only_the_forms_that_choose_pieces_have_binaries(form):
    program = read(dedkit.build_model("ed6_zones", form))
    assert program.integer.any() == (form in ("exact", "miqp", "milp"))


def test_the_smooth_form_needs_no_schedule():
    result = dedkit.solve_model(dedkit.build_model("ed13_1800", "smooth"))
    assert (result.status, result.lower_bound) == ("feasible", None)


def test_an_unknown_form_is_refused_with_the_nearest():
    with pytest.raises(dedkit.InputError, match="did you mean 'miqp'"):
        dedkit.build_model("ed3", "miqcp")
