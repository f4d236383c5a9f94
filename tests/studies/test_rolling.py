import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dedkit
from dedkit import InputError, Problem, Unit
from dedmodel.run import Outcome, Run
from dedmodel.system import System
from hybrid.rolling import rolling, windows_of
from tests.random_cases import random_case

PEAK = Problem(
    units=[
        Unit(name="slow", p_min=0, p_max=100, c1=20, ramp_up=30),
        Unit(name="cheap", p_min=0, p_max=100, c1=10),
    ],
    demand=[80, 80, 150, 150],
)
SMOKY = Problem(
    units=[
        Unit(p_min=0, p_max=200, c1=10, c2=0.01, ramp_up=60, emission={"e1": 1, "e2": 0.01}),
        Unit(p_min=0, p_max=200, c1=20, c2=0.01, ramp_down=60, emission={"e2": 0.005}),
    ],
    demand=[100, 150, 220, 260, 200, 160],
)


def replaying(schedule, calls):
    """A method that answers from a known schedule, claims a bound, and notes how it was called."""

    def method(system, run):
        calls.append((system, run))
        first = system.first_period - 1
        outputs = schedule[first : first + system.periods]
        return Outcome(outputs, system.value(outputs), evaluations=run.options.get("evaluations"))

    return method


def test_period_by_period_dispatch_costs_what_the_papers_report(cli):
    answer = cli("solve", "ded10_linear", "--window", 1, "--json").json
    assert answer["cost"] == pytest.approx(85_047, abs=1e-3)
    assert (answer["status"], answer["lower_bound"]) == ("feasible", None)
    assert len(answer["prices"]) == len(answer["schedule"])


@pytest.mark.parametrize(("window", "lookahead"), [(1000, 0), (1, 1000)])
def test_a_window_that_sees_everything_is_the_whole_problem(window, lookahead):
    result = dedkit.solve("ded10_linear", window=window, lookahead=lookahead)
    assert (result.status, result.cost) == ("optimal", pytest.approx(85_011))


def test_a_dead_end_is_not_called_infeasible_and_lookahead_avoids_it():
    stuck = dedkit.solve(PEAK, window=1)
    assert (stuck.status, stuck.lower_bound) == ("no_solution", None)
    assert "period 3" in stuck.reason
    assert "look-ahead" in stuck.reason
    assert dedkit.solve(PEAK, window=1, lookahead=1).cost == pytest.approx(dedkit.solve(PEAK).cost)


def test_a_proof_in_the_first_window_holds_for_the_whole():
    method = rolling(lambda system, run: Outcome.infeasible("proven"), 1)
    assert method(System.of(PEAK), Run()) == Outcome.infeasible("proven")


@given(st.integers(1, 40), st.integers(1, 50), st.integers(0, 50))
def test_every_period_is_fixed_exactly_once(periods, window, lookahead):
    windows = list(windows_of(periods, window, lookahead))
    assert [t for w in windows for t in range(w.start, w.fixed)] == list(range(periods))
    assert all(w.stop == min(periods, w.start + window + lookahead) for w in windows)


@given(st.integers(0, 1000), st.integers(1, 3), st.integers(0, 2))
def test_windows_get_the_seam_the_warm_start_and_a_share_of_the_budget(seed, window, lookahead):
    problem, schedule = random_case(seed, periods=7)
    calls = []
    run = Run(deadline=1e6, start=schedule, options={"evaluations": 1000})
    outcome = rolling(replaying(schedule, calls), window, lookahead)(System.of(problem), run)
    assert np.array_equal(outcome.outputs, schedule)
    assert (outcome.bound, outcome.evaluations) == (-np.inf, 1000)
    total = sum(system.periods for system, _ in calls)
    assert calls[0][1].deadline == pytest.approx(1e6 * calls[0][0].periods / total, rel=1e-3)
    for system, own in calls[1:]:
        first = system.first_period - 1
        assert own.silent
        assert np.array_equal(system.initial, schedule[first - 1])
        assert np.array_equal(own.start, schedule[first : first + system.periods])
        assert own.options["evaluations"] == pytest.approx(1000 * system.periods / total, abs=2)


@pytest.mark.parametrize("method", ["auto", "de"])
def test_an_expired_limit_still_gives_a_whole_schedule(method):
    assert dedkit.solve("ded5", method, time_limit=0, window=6, lookahead=2).feasible


def test_a_population_method_keeps_to_its_evaluations_over_the_whole_run():
    result = dedkit.solve("ded5", "de", window=6, lookahead=2, options={"evaluations": 2000})
    assert result.feasible
    assert 1500 < result.evaluations <= 2000


@pytest.mark.parametrize("lookahead", [0, 1])
def test_windows_share_an_emission_cap_at_little_extra_cost(lookahead):
    cheap, clean = dedkit.solve(SMOKY), dedkit.solve(SMOKY, objective="emission")
    cap = 0.7 * clean.emission + 0.3 * cheap.emission
    whole = dedkit.solve(SMOKY, emission_cap=cap)
    rolled = dedkit.solve(SMOKY, emission_cap=cap, window=1, lookahead=lookahead)
    assert rolled.emission <= cap + 1e-6
    assert whole.cost - 1e-3 <= rolled.cost < whole.cost + 0.2 * (clean.cost - whole.cost)


def test_a_cap_out_of_reach_gives_no_schedule():
    least = dedkit.solve(SMOKY, objective="emission").emission
    result = dedkit.solve(SMOKY, emission_cap=0.99 * least, window=2)
    assert not result.feasible
    assert "cap" in result.reason


@pytest.mark.parametrize("settings", [{"window": 0}, {"window": 1.5}, {"lookahead": 1}])
def test_a_bad_window_is_refused(settings):
    with pytest.raises(InputError, match="window"):
        dedkit.solve(PEAK, **settings)
