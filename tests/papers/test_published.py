import pytest

import dedkit
from instances.catalogue import published_costs
from instances.schedules import published_schedules

FAR = 0.005  # of the printed cost; a misprinted output explains a tenth of that


def test_a_published_cost_is_marked_exactly_when_its_own_schedule_prices_far_from_it():
    costs, far = published_costs(), {}
    for printed in published_schedules().values():
        true_cost = dedkit.check(printed.case, printed.path).cost
        is_the_figure = printed.printed_cost == costs[printed.case].cost
        if is_the_figure and abs(true_cost / printed.printed_cost - 1) > FAR:
            far[printed.case] = pytest.approx(true_cost, abs=0.01)
    assert {case: cost.repriced for case, cost in costs.items() if cost.repriced} == far


def test_no_saving_is_claimed_against_a_cost_of_another_cost_function(cli):
    text = cli("solve", "ded5_wind", "--method", "dso", "--option", "iterations=20").out
    assert "not comparable" in text
    assert "this schedule costs" not in text


def test_ded20_reserve_without_lower_limits_costs_what_its_notes_say():
    problem = dedkit.change(dedkit.load("ded20_reserve"), {"*.p_min": 0})
    assert f"{dedkit.solve(problem).cost:,.2f}" in problem.notes
