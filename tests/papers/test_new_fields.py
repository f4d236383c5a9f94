"""The papers' methods on grids, stores, outages and the rest, mixed with the classic features."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dedkit
from dedmodel.audit import audit
from dedmodel.data.objective import Objective
from dedmodel.solvers.ipopt import has_ipopt
from dedmodel.system import System
from heuristics.population.fitness.handling import ByPenalty
from heuristics.population.fitness.pricing import Pricing
from heuristics.repair import Repair
from tests.random_cases import FEATURES
from tests.random_systems import NEWER, random_system

METHODS = ("de", "dso", "pso", "ipso", "wca", "ba", "mba")
PENALTIES = ("penalty", "full_penalty", "slack")
EVERYTHING = (*FEATURES, *NEWER)
WITHOUT_LINES = [name for name in EVERYTHING if name not in ("grid", "contingencies", "losses")]

seeds = st.integers(0, 10_000)


def scattered(system, members):
    return np.random.default_rng(0).uniform(system.low, system.high, (members, *system.shape))


@settings(max_examples=12)
@given(seeds, st.booleans())
def test_the_repair_reports_success_only_for_what_the_audit_passes(seed, edges):
    problem, planted = random_system(seed, 4, 5, WITHOUT_LINES, edges)
    system = System.of(problem)
    repaired, violations = Repair(system)(np.array([planted, *scattered(system, 3)]))
    np.testing.assert_allclose(repaired[0], planted, rtol=0, atol=1e-7)
    assert all(audit(problem, outputs).feasible for outputs in repaired[violations == 0])


def test_nearly_every_member_is_repaired_with_stores_ties_and_outages():
    systems = [System.of(random_system(seed, 5, 8, WITHOUT_LINES)[0]) for seed in range(20)]
    assert np.mean([Repair(system)(scattered(system, 10))[1] == 0 for system in systems]) > 0.95


@settings(max_examples=12)
@given(seeds, st.sampled_from([Objective(), Objective(1, 2.5)]))
def test_batch_pricing_agrees_with_the_audit(seed, objective):
    problem, outputs = random_system(seed, 4, 3, EVERYTHING)
    verdict, price = audit(problem, outputs), Pricing(System.of(problem, objective))
    expected = objective.value(verdict.cost, verdict.emission)
    assert price(outputs[None])[0] == pytest.approx(expected, rel=1e-11)
    assert expected <= price.ceiling


@settings(max_examples=12)
@given(seeds, st.sampled_from(PENALTIES))
def test_the_penalty_charges_every_family_s_squared_excess(seed, handling):
    problem, planted = random_system(seed, 4, 4, EVERYTHING)
    cap = audit(problem, planted).emission
    system = replace(System.of(problem, Objective(emission_cap=cap)), network=None)
    scores = ByPenalty(system, handling, 3.0, np.random.default_rng(0)).score(scattered(system, 3))
    squares = [sum((e.clip(0) ** 2).sum() for e in system.excesses(x)) for x in scores.outputs]
    charged = scores.fitness - Pricing(system)(scores.outputs)
    assert charged == pytest.approx(3 * np.array(squares), rel=1e-8, abs=1e-6)


@pytest.mark.parametrize("handling", ["repair", *PENALTIES])
@pytest.mark.parametrize(("seed", "method"), list(enumerate(METHODS)))
def test_every_method_and_handling_solves_everything_at_once(seed, method, handling):
    problem, planted = random_system(seed, 4, 3, EVERYTHING)
    result = dedkit.solve(problem, method, options={"evaluations": 2000, "handling": handling})
    assert (result.status, result.evaluations) == ("feasible", 2000)
    if handling == "repair":
        assert result.cost < audit(problem, planted).cost


@pytest.mark.skipif(not has_ipopt(), reason="needs Ipopt")
@pytest.mark.parametrize("handling", ["repair", "penalty"])
def test_the_suffix_sqp_reaches_the_optimum_with_a_store(handling):
    options = {"iterations": 150, "handling": handling}
    assert dedkit.solve("ded4_storage", "de-sqp", options=options).cost == pytest.approx(223_360.06)


def test_an_own_algorithm_sees_every_column_and_is_kept_within_the_lines():
    problem, _ = random_system(1, 4, 3, EVERYTHING)
    seen = []

    def only_draws(search):
        seen.extend(search.repair(search.sample(5)).reshape(5, *search.shape))
        search.evaluate(search.sample(5))

    assert dedkit.solve(problem, only_draws).feasible
    assert seen[0].shape == (3, len(problem.columns))
    assert all(audit(problem, outputs).feasible for outputs in seen)


@settings(max_examples=5)
@given(seeds)
def test_lambda_iteration_is_optimal_with_outages_prices_curtailment_and_shedding(seed):
    features = "outages", "available", "prices", "curtailment", "shedding"
    problem, _ = random_system(seed, 4, 2, features)
    assert dedkit.solve(problem, "lambda").cost == pytest.approx(dedkit.solve(problem).cost)


@pytest.mark.parametrize(("feature", "named"), [("storage", "storage"), ("ties", "ties")])
def test_lambda_iteration_refuses_what_one_price_cannot_settle(feature, named):
    with pytest.raises(dedkit.InputError, match=f"cannot handle {named}"):
        dedkit.solve(random_system(0, 4, 2, [feature])[0], "lambda")


def across_a_line(limit):
    units = [
        {"name": f"G{bus}", "bus": bus, "p_min": 0, "p_max": 600, "c1": c1, "c2": 0.01}
        for bus, c1 in (("A", 8), ("B", 10))
    ]
    line = {"name": "AB", "from_bus": "A", "to_bus": "B", "reactance": 0.1, "limit": limit}
    buses = [{"name": "A"}, {"name": "B", "demand": 700}]
    return dedkit.Problem(units=units, buses=buses, lines=[line])


def test_lambda_iteration_takes_a_grid_only_while_no_line_binds():
    result = dedkit.solve(across_a_line(500), "lambda")
    assert result.outputs[0] == pytest.approx([400, 300])
    assert result.bus_prices.iloc[0].tolist() == pytest.approx([16, 16])
    with pytest.raises(dedkit.InputError, match="cannot keep to the limit of line 'AB'"):
        dedkit.solve(across_a_line(200), "lambda")
