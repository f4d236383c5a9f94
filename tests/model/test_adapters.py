"""The reader, the derivatives, HiGHS and the bound from multipliers."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyomo.core as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dedkit
from dedmodel.data.objective import Objective
from dedmodel.model.builder import build
from dedmodel.model.readout import set_values
from dedmodel.run import Run
from dedmodel.solvers.arrays.derivatives import Derivatives
from dedmodel.solvers.arrays.duality import dual_bound
from dedmodel.solvers.arrays.reader import UnreadableError, read
from dedmodel.solvers.ipopt import Callbacks, run_ipopt
from dedmodel.solvers.modelled import solve_highs
from dedmodel.system import System
from tests.random_cases import FEATURES, random_case

seeds = st.integers(0, 10_000)


def everything(seed, form):
    problem, outputs = random_case(seed, periods=2, features=FEATURES)
    system = System.of(problem, Objective(1.0, 0.5, 1e5))
    model = build(system, form, outputs)
    program = read(model)
    return model, program, np.random.default_rng(seed).uniform(program.low, program.high)


def finite_differences(function, x, step=1e-4):
    return np.array(
        [(function(x + d) - function(x - d)) / (2 * step) for d in step * np.eye(len(x))]
    ).T


def dense(structure, values, shape):
    matrix = np.zeros(shape)
    matrix[structure] = values
    return matrix


@given(seeds, st.sampled_from(["exact", "smooth", "convex", "miqp"]))
def test_the_arrays_evaluate_as_pyomo_does(seed, form):
    model, program, x = everything(seed, form)
    program.load(x)
    assert program.rows(x)[-1] == pytest.approx(pyo.value(model.objective))
    assert program.excesses(x) == pytest.approx(
        [-row.slack() for row in program.constraints], abs=1e-8
    )


@given(seeds, st.sampled_from(["exact", "smooth"]))
def test_ipopt_gets_derivatives_that_match_finite_differences(seed, form):
    _, program, x = everything(seed, form)
    nlp, shape = Callbacks(program, Derivatives(program), Run()), (len(program.row_low), len(x))
    multipliers = np.random.default_rng(seed).normal(size=shape[0])

    def jacobian(at):
        return dense(nlp.jacobianstructure(), nlp.jacobian(at), shape)

    hessian = dense(nlp.hessianstructure(), nlp.hessian(x, multipliers, 0.7), (len(x), len(x)))
    expected = finite_differences(lambda at: 0.7 * nlp.gradient(at) + multipliers @ jacobian(at), x)
    assert nlp.gradient(x) == pytest.approx(finite_differences(nlp.objective, x), abs=1e-5)
    assert jacobian(x) == pytest.approx(finite_differences(nlp.constraints, x), abs=1e-5)
    assert hessian == pytest.approx(np.tril(expected), abs=1e-6)


def test_the_reader_takes_expressions_as_users_write_them():
    m = pyo.ConcreteModel()
    m.x, m.y, m.k = pyo.Var(), pyo.Var(), pyo.Param(initialize=3, mutable=True)
    m.e = pyo.Expression(expr=m.k * m.x - 1)
    wave = pyo.cos(2 - m.y) / m.k - pyo.exp(m.e)
    m.objective = pyo.Objective(
        expr=-((m.e + m.y) ** 2) + (m.x + 2) * (4 - m.y) + wave, sense=pyo.maximize
    )
    program, x = read(m), np.array([0.3, -1.7])
    program.load(x)
    assert program.rows(x)[-1] == pytest.approx(-pyo.value(m.objective))
    m.odd = pyo.Constraint(expr=m.x * m.x * m.y <= 1)
    with pytest.raises(UnreadableError, match="odd"):
        read(m)


@given(seeds)
def test_no_point_and_no_multipliers_give_a_bound_above_a_feasible_cost(seed):
    problem, outputs = random_case(seed, features=FEATURES)
    system, rng = System.of(problem), np.random.default_rng(seed)
    model = build(system, "smooth", outputs)
    set_values(model.output, outputs)
    program = read(model)
    best = run_ipopt(program, Run(), program.present_values())
    for noise in (0, 1e-3, 1):
        x = best.values + noise * (rng.uniform(program.low, program.high) - best.values)
        duals = best.row_duals + noise * rng.normal(size=len(best.row_duals))
        bound = dual_bound(program, x, duals)
        assert bound <= min(best.objective, system.value(outputs)) + 1e-5


@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
def test_highs_gives_the_optimum_the_bound_and_the_duals_at_any_scale_of_cost(scale):
    model = build(System.of(dedkit.load("ded10_linear"), Objective(scale)), "exact")
    solution = solve_highs(model, Run())
    assert solution.status == "optimal"
    assert (solution.bound, pyo.value(model.objective)) == pytest.approx([85_011 * scale] * 2)
    assert solution.duals[model.balance[1]] == pytest.approx(14 * scale)


def test_highs_solves_a_convex_qp():
    solution = solve_highs(dedkit.build_model("ed3", "convex"), Run())
    assert solution.objective == pytest.approx(8194.356, abs=1e-3)


def test_highs_runs_in_two_threads_at_once():
    models = [dedkit.build_model("ed3", "milp") for _ in range(2)]
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda model: solve_highs(model, Run()), models)
    assert first.status == second.status == "optimal"
    assert first.bound == second.bound <= 8234.0718


def test_a_warm_start_survives_a_node_limit_of_zero():
    model = dedkit.build_model("ed3", "milp")
    cold = solve_highs(model, Run())
    warm = solve_highs(model, Run(), warm=True, node_limit=0)
    assert warm.objective == pytest.approx(cold.objective)


def test_a_run_that_expires_during_the_solve_stops_the_solver():
    class Impatient:
        seconds_left = np.inf

        def __init__(self):
            self.polls = iter([False])

        expired = property(lambda self: next(self.polls, True))

    assert solve_highs(dedkit.build_model("ed40", "milp"), Impatient()).status == "limit"
    program = read(dedkit.build_model("ded6"))
    assert run_ipopt(program, Impatient(), program.present_values()).status == "limit"
