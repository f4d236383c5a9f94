import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dedkit
from dedkit import InputError
from dedmodel.audit import audit
from dedmodel.data.topology import bridges_of, islands_of
from dedmodel.model.sparse import program_of
from dedmodel.network import circuit
from dedmodel.network.overloads import outage_overloads
from dedmodel.network.threats import threats
from dedmodel.run import Run
from dedmodel.solvers.continuous import solve_continuous
from dedmodel.system import System
from tests.grid.small import line, meshed, triangle
from tests.random_systems import random_system

seeds = st.integers(0, 10_000)
few = settings(max_examples=8)


def any_outputs(system, seed):
    return np.random.default_rng(seed).uniform(system.low, system.high)


@few
@given(seeds)
def test_flows_are_those_of_the_audit(seed):
    features = ["grid", "ties", "losses", "storage", "curtailment", "renewables", "shedding"]
    problem, outputs = random_system(seed, features=features)
    system = pickle.loads(pickle.dumps(System.of(problem)))
    assert system.network.flows(outputs) == pytest.approx(audit(problem, outputs).flows, abs=1e-9)
    assert system.is_feasible(outputs)


@few
@given(seeds)
def test_a_contingency_row_is_the_limit_in_the_grid_without_that_line(seed):
    problem = meshed(seed, contingencies="all")
    system = System.of(problem)
    network, outputs = system.network, any_outputs(system, seed)
    worst = np.full((2, 9), -np.inf)
    for lost in network.outages:
        kept = np.delete(np.arange(9), lost)
        after = problem.replace(lines=[problem.lines[k] for k in kept], contingencies=())
        excess = network.emergency.of_lines(kept).excess(audit(after, outputs).flows)
        rows = network.rows(network.checks_of(kept, lost))
        assert rows.excess(system, outputs) == pytest.approx(excess, abs=1e-8)
        worst[:, kept] = np.maximum(worst[:, kept], excess)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(circuit, "_BLOCK", 27)  # three contingencies at a time
        found = outage_overloads(network, network.flows(outputs), 0.0)
    assert found.excess == pytest.approx(worst[worst > 0], abs=1e-8)


@few
@given(seeds, st.sampled_from([(), "all"]))
def test_the_model_by_angles_has_the_optimum_of_the_lazy_rows(seed, contingencies):
    problem = meshed(seed, contingencies=contingencies)
    by_angles = solve_continuous(program_of(System.of(problem)).program, Run())
    assert by_angles.is_proven
    assert dedkit.solve(problem).cost == pytest.approx(by_angles.objective, rel=1e-7)


@pytest.mark.parametrize("form", ["exact", "smooth", "convex", "miqp", "milp"])
def test_every_form_holds_the_network(form):
    model = dedkit.build_model(meshed(1, valves=True, contingencies=["AB"]), form)
    assert (len(model.bus_balance), len(model.line_flow)) == (14, 18)
    assert (1, "BC", "AB") in model.contingency


def test_an_exported_grid_has_the_same_optimum_whatever_its_names(tmp_path):
    highspy = pytest.importorskip("highspy")
    problem = triangle()
    lines = [k.replace(name=f"é: {n} <= \\") for n, k in enumerate(problem.lines)]
    dedkit.export(problem.replace(lines=lines), tmp_path / "grid.lp", form="convex")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "grid.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(3300)


@few
@given(seeds)
def test_no_balanced_schedule_breaks_a_check_that_is_no_threat(seed):
    system = System.of(meshed(seed, periods=1, contingencies=["AB", "DE"]))
    network = system.network.widened(60)
    shares = np.random.default_rng(seed).dirichlet(np.full(7, 0.3), (300, 1)) * system.demand
    schedules = shares[(shares <= system.high).all(axis=(1, 2))]
    near = threats(network, system, np.full((1, 7), system.demand / 7), np.ones(7))
    watched = replace(system, network=None).with_rows(network.rows(near.checks))
    caught = watched.rows.excess(system, schedules).max(axis=(1, 2), initial=0)
    assert near.complete
    assert caught == pytest.approx(network.excess(system, schedules).max(axis=(1, 2)), abs=1e-8)


@given(st.lists(st.permutations(range(9)).map(lambda buses: buses[:2]), max_size=14))
@settings(max_examples=60)
def test_a_bridge_is_a_line_whose_loss_makes_another_island(pairs):
    ends = np.array(pairs, dtype=int).reshape(-1, 2).T
    without = [islands_of(np.delete(ends, k, axis=1), 9).max() for k in range(len(pairs))]
    assert bridges_of(ends).tolist() == [count > islands_of(ends, 9).max() for count in without]


def test_an_island_without_supply_is_refused():
    with pytest.raises(InputError, match=r"bus 'C' is on an island .* 150 MW in period 1"):
        dedkit.solve(triangle(lines=[line("AB")]))


@pytest.mark.parametrize("parallel", [(0.1, -0.1), (0.3, 0.7, -0.21)])
def test_reactances_that_cancel_are_refused(parallel):
    lines = [line("AB"), *(line(f"BC{k}", x) for k, x in enumerate(parallel))]
    with pytest.raises(InputError, match="reactances cancel"):
        dedkit.solve(triangle(lines=lines))
