import numpy as np
import pytest

import dedkit
from dedmodel.solvers.ipopt import has_ipopt
from heuristics.population.operators import three_others
from tests.random_cases import FEATURES, random_case

METHODS = ("de", "dso", "pso", "ipso", "wca", "ba", "mba")
each_method = pytest.mark.parametrize("method", METHODS)
needs_ipopt = pytest.mark.skipif(not has_ipopt(), reason="needs Ipopt")


@each_method
@pytest.mark.parametrize("seed", range(3))
def test_every_feature_at_once_is_solved_within_an_emission_cap(method, seed):
    problem, outputs = random_case(seed, 5, 4, FEATURES)
    known = dedkit.check(problem, outputs)
    cap = 1.02 * known.emission
    result = dedkit.solve(problem, method, emission_cap=cap, options={"evaluations": 4000})
    assert result.status == "feasible"
    assert result.emission <= cap
    assert result.cost < 1.02 * known.cost


@each_method
def test_the_seed_decides_the_schedule(method):
    first, again, other = (
        dedkit.solve("ded5", method, seed, options={"iterations": 3}).outputs for seed in (4, 4, 5)
    )
    np.testing.assert_array_equal(first, again)
    assert not np.array_equal(first, other)


@each_method
@pytest.mark.parametrize("budget", [1, 777])
def test_an_evaluation_budget_is_spent_exactly(method, budget):
    result = dedkit.solve("ed13_1800", method, options={"evaluations": budget})
    assert result.feasible
    assert result.evaluations == budget


@each_method
def test_no_time_still_gives_the_first_population_s_best(method):
    assert dedkit.solve("ded5", method, time_limit=0).feasible


@each_method
def test_a_warm_start_is_never_made_worse(method):
    start = dedkit.solve("ed13_1800", "mba", options={"iterations": 30})
    result = dedkit.solve("ed13_1800", method, warm_start=start.outputs, options={"iterations": 1})
    assert result.cost <= start.cost + 1e-6


@each_method
def test_the_search_beats_as_many_random_draws(method):
    def at_random(search):
        search.evaluate(search.sample(15_000))

    found = dedkit.solve("ed40", method, options={"evaluations": 15_000})
    assert found.cost < 0.98 * dedkit.solve("ed40", at_random).cost


@pytest.mark.parametrize(
    ("method", "case", "goal"),
    [
        ("dso", "ded5_initial", 45_379.28),
        ("mba", "ed10_multifuel_unit_origin", 623.8963),
        ("ipso", "ded6", 313_405.4079 * 1.0001),
        ("wca", "ded6", 313_405.4079 * 1.0001),
        ("pso", "ded10_linear", 85_011 * 1.001),
    ],
)
def test_the_defaults_reach_the_paper_s_figure_or_its_neighbourhood(method, case, goal):
    assert dedkit.solve(case, method).cost <= goal


def test_least_emission_is_found():
    options = {"iterations": 600}
    result = dedkit.solve("ded5_loss", "wca", objective="emission", options=options)
    assert result.emission == pytest.approx(17_852.96, rel=1e-3)


def test_iterations_count_generations_after_the_first():
    result = dedkit.solve("ed3", "de", options={"iterations": 7, "population": 10})
    assert result.evaluations == 80


@pytest.mark.parametrize("handling", ["penalty", "full_penalty"])
def test_a_penalty_run_reports_its_violation_and_the_cost_after_one_repair(handling):
    # The least of 2 P + 0.5 (P - 50)^2 is at 48 MW.
    problem = dedkit.Problem(units=[{"name": "G", "p_min": 0, "p_max": 100, "c1": 2}], demand=50)
    options = {"handling": handling, "penalty": 0.5, "iterations": 60}
    result = dedkit.solve(problem, "de", options=options)
    assert (result.status, result.cost) == ("feasible", pytest.approx(100))
    assert result.violation_before_repair == pytest.approx(2, abs=1e-4)
    assert "one final repair" in result.notes[0]
    assert dedkit.solve(problem, "de", options={"iterations": 1}).violation_before_repair is None


def test_the_final_repair_never_replaces_a_cheaper_warm_start():
    start = dedkit.solve("ded5", "dso", options={"iterations": 50})
    options = {"handling": "penalty", "penalty": 1e-6, "iterations": 30}
    result = dedkit.solve("ded5", "de", warm_start=start.outputs, options=options)
    assert (result.cost, result.violation_before_repair) == (pytest.approx(start.cost), None)


def test_the_full_penalty_charges_a_broken_ramp():
    unit = {"name": "G", "p_min": 0, "p_max": 100, "c1": 2, "ramp_up": 20}
    seen = []

    def probe(search):
        seen.extend(search.repair_and_evaluate([50, 120]))

    problem = dedkit.Problem(units=[unit], demand=[50, 60])
    dedkit.solve(problem, probe, options={"handling": "full_penalty", "penalty": 10})
    assert seen[0] == pytest.approx([50, 100])
    assert seen[1] == pytest.approx(2 * 150 + 10 * (40**2 + 30**2))


def test_a_slack_unit_closes_the_balance_with_losses_by_itself():
    problem, outputs = random_case(3, 4, 2, ("losses",))
    nudged, seen = outputs + 0.01, []

    def probe(search):
        seen.append(search.repair(nudged.ravel()).reshape(search.shape))

    dedkit.solve(problem, probe, options={"handling": "slack"})
    assert dedkit.check(problem, seen[0]).feasible
    assert (seen[0] != nudged).sum(axis=1).tolist() == [1, 1]


def test_the_penalty_is_the_weighted_square_of_each_violation():
    unit = {"name": "G", "p_min": 0, "p_max": 100, "c1": 2, "ramp_up": 20, "zones": [[65, 75]]}
    group = {"name": "all", "units": ["G"], "p_max": 66}
    unit["reserve_max"] = 100
    problem = dedkit.Problem(units=[unit], demand=[50, 60], groups=[group], reserve=35)
    seen = []

    def probe(search):
        seen.extend(search.repair_and_evaluate([48, 99]))

    dedkit.solve(problem, probe, options={"handling": "penalty", "penalty": 10})
    assert seen[0] == pytest.approx([48, 68])
    balance, zone, group, reserve = 2**2 + 8**2, 3**2, 2**2, 3**2
    assert seen[1] == pytest.approx(2 * (48 + 68) + 10 * (balance + zone + group + reserve))


def test_an_unmet_emission_cap_is_reported():
    result = dedkit.solve("ded5_loss", "de", emission_cap=17_900, options={"iterations": 2})
    assert result.status == "no_solution"
    assert "above the cap" in result.reason


@needs_ipopt
@each_method
def test_the_suffix_sqp_takes_a_rough_search_to_the_convex_optimum(method):
    result = dedkit.solve("ded6", f"{method}-sqp", options={"evaluations": 300})
    assert result.cost == pytest.approx(313_405.4079, abs=0.01)
    assert result.evaluations == 300


@needs_ipopt
def test_the_suffix_sqp_mends_what_the_penalty_leaves():
    options = {"handling": "penalty", "iterations": 100}
    assert dedkit.solve("ded5_loss", "de-sqp", options=options).feasible


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("de", {"populaton": 5}, "did you mean 'population'"),
        ("de-sqp", {"iteration": 5}, "did you mean 'iterations'"),
        ("de", {"population": 3}, "population should be greater than or equal to 4"),
        ("de", {"population": 10**9}, "population should be less"),
        ("de", {"crossover": 1.5}, "crossover"),
        ("de", {"mutation": float("nan")}, "mutation"),
        ("pso", {"iterations": 2.5}, "iterations should be a valid integer"),
        ("pso", {"evaluations": 0}, "evaluations"),
        ("pso", {"inertia": True}, "inertia"),
        ("dso", {"handling": "penalti"}, "'repair' or 'penalty'"),
        ("dso", {"penalty": 5}, "handling=penalty"),
        ("wca", {"population": 6}, "at least 8"),
        ("mba", {"levy_exponent": 1}, "levy_exponent"),
    ],
)
def test_a_bad_option_is_refused_by_name(method, options, message):
    with pytest.raises(dedkit.InputError, match=message):
        dedkit.solve("ed3", method, options=options)


def test_a_population_too_large_for_memory_is_refused():
    with pytest.raises(dedkit.InputError, match="too large"):
        dedkit.solve("ded10", "de", options={"population": 10**6})


def test_options_are_set_from_the_command_line(cli):
    options = "--option", "evaluations=1e3", "--option", "forward-probability=0.9"
    assert cli("solve", "ed3", "--method", "dso", *options, "--json").json["status"] == "feasible"
    assert cli("solve", "ed3", "--method", "dso", "--option", "forward=fast").code == 2


def test_three_others_are_distinct_and_cover_every_choice():
    rng = np.random.default_rng(0)
    draws = np.array([three_others(rng, 5) for _ in range(400)])
    for member in range(5):
        choices = {tuple(draw) for draw in draws[:, :, member]}
        assert len(choices) == 4 * 3 * 2
        assert all(len({member, *choice}) == 4 for choice in choices)
