import numpy as np
import pytest
from scipy.optimize import differential_evolution

import dedkit


def test_scipy_is_stopped_at_the_budget_and_its_best_is_kept():
    fitnesses = []

    def with_scipy(search):
        def objective(candidate):
            fitnesses.append(search.evaluate(candidate))
            return fitnesses[-1]

        differential_evolution(objective, np.c_[search.lower, search.upper], seed=1, tol=0)

    result = dedkit.solve("ed3", with_scipy, options={"evaluations": 200})
    assert result.evaluations == len(fitnesses) == 200
    assert result.cost == pytest.approx(min(fitnesses), rel=1e-12)


def test_an_endless_loop_ends_even_if_it_swallows_exceptions():
    def stubborn(search):
        while True:
            try:
                search.evaluate(search.sample(5000))
            except Exception:
                continue

    assert dedkit.solve("ed3", stubborn).evaluations == 100_000


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [0, 0.5]),
        ({"iterations": 4}, [0, 0.25, 0.5, 0.75]),
        ({"evaluations": 50}, [0, 0.2, 0.4, 0.6, 0.8]),
        ({"evaluations": 20, "iterations": 100}, [0, 0.5]),
    ],
)
def test_the_loop_yields_the_fraction_of_the_budget_spent(options, expected):
    fractions = []

    def record(search):
        for spent in search.iterations(2):
            fractions.append(spent)
            search.evaluate(search.sample(10))

    dedkit.solve("ed3", record, options=options)
    assert fractions == pytest.approx(expected)


def test_a_time_limit_outlasts_the_default_iterations(monkeypatch):
    now, fractions = [0.0], []
    monkeypatch.setattr("dedmodel.clock.Stopwatch.now", lambda _: now[0])

    def tick(search):
        for spent in search.iterations(2):
            fractions.append(spent)
            now[0] += 1

    dedkit.solve("ed3", tick, time_limit=4)
    assert fractions == [0, 0.25, 0.5, 0.75]


def test_keyword_parameters_are_options():
    def draws(search, members=3):
        search.evaluate(search.sample(members))

    result = dedkit.solve("ed3", draws, options={"members": 9, "iterations": 2})
    assert result.evaluations == 9
    assert "iterations had no effect" in result.notes[0]


def test_a_repaired_candidate_is_a_feasible_schedule_and_costs_no_evaluation():
    schedules = []

    def only_repair(search):
        schedules.append(search.repair(search.lower).reshape(search.shape))

    result = dedkit.solve("ded5_loss", only_repair)
    assert dedkit.check("ded5_loss", schedules[0]).feasible
    assert (result.status, result.evaluations) == ("no_solution", 0)
    assert "evaluated no candidate" in result.reason


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        (lambda search: search.evaluate(np.ones((3, 7))), r"shape \(3, 7\)"),
        (lambda search: search.evaluate(search.lower * np.nan), "NaN"),
        (lambda lower, upper: None, "takes a Search"),
    ],
)
def test_a_misused_interface_is_explained(algorithm, message):
    with pytest.raises(dedkit.InputError, match=message):
        dedkit.solve("ed3", algorithm)
