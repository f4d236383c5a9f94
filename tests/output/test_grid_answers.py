"""What a user sees of a grid: flows, prices, binding lines, and a grid that was left out."""

import json

import numpy as np
import openpyxl
import pytest

import dedkit
from dedkit.referee import referee
from dedmodel.data.objective import LEAST_COST
from dedmodel.run import Outcome, Prices, Run
from dedreport import print_check
from dedreport.files import saving
from dedreport.tables.grid import binding_table
from dedreport.verdict import verdict
from tests.output.made_up import even_result, grid_result, result_of, with_hull


def words(text):
    return [line.split() for line in text.splitlines()]


@pytest.mark.parametrize("hours", [1, 0.25])
def test_flows_and_prices_are_tables_of_periods_by_name(hours):
    result = grid_result(period_hours=hours)
    assert dict(result.flows.loc[1]) == pytest.approx({"main": 80, "top": -10, "side": 70})
    assert list(result.loading.loc[1]) == pytest.approx([1, np.nan, 0.5], nan_ok=True)
    assert dict(result.bus_prices.loc[1]) == {"north": 10, "east": 30, "town": 50}
    assert list(result.congestion_prices.loc[1]) == [-40, -20, 0]
    assert list(result.line_prices["main"]) == [60, 60, 0, 60]
    assert result.hull_prices.equals(result.prices)
    assert result.hull_bus_prices.equals(result.bus_prices)


def test_what_does_not_apply_is_none():
    names = "flows loading bus_prices congestion_prices line_prices energy curtailed hull_prices"
    assert all(getattr(even_result(), name) is None for name in names.split())


def test_the_terminal_names_the_binding_line_and_splits_the_prices(cli, answering):
    answering(grid_result())
    lines = words(cli("solve", "ed3").out)
    assert ["main", "north", "town", "80.00", "60.00", "1-2,", "4"] in lines
    assert ["north", "10.00", "40.00", "-30.00", "10.00", "10.00"] in lines
    answer = cli("solve", "ed3", "--json").json
    assert (answer["buses"], answer["lines"]) == (
        ["north", "east", "town"],
        ["main", "top", "side"],
    )
    assert answer["bus_prices"][2] == [10, 10, 10] and answer["columns"] == answer["units"]
    assert answer["flows"][0] == pytest.approx([80, -10, 70])


@pytest.mark.parametrize(("hull", "repeated"), [([3, 4], False), ([10, 11], True)])
def test_local_prices_follow_the_hulls_unless_they_repeat_them(cli, answering, hull, repeated):
    answering(with_hull(even_result(), hull))
    printed = cli("solve", "ed3").out
    assert "demand  hull price" in printed and ("local price" in printed) != repeated


def test_a_line_that_binds_only_after_a_loss_is_listed_with_that_loss():
    main, top, side = grid_result().problem.lines
    lines = main.replace(limit=100, emergency_limit=150), top, side
    result = grid_result(lines=lines, contingencies=["side"])
    assert binding_table(result, 10).rows == [
        ["main", "north", "town", "150.00", "60.00", "1-2, 4", "side"]
    ]


def test_a_full_tie_is_priced_by_the_spread_beyond_its_cost():
    problem = dedkit.Problem(
        units=[dedkit.Unit(bus=bus, p_min=0, p_max=99, c1=c) for bus, c in (("a", 10), ("b", 30))],
        buses=[dedkit.Bus(name="a"), dedkit.Bus(name="b", demand=50)],
        ties=[dedkit.Tie(from_bus="b", to_bus="a", limit=5, reverse_limit=20, cost=2)],
    )
    prices = Prices(np.array([10.0]), np.zeros(1), False, buses=np.array([[10.0, 30.0]]))
    outcome = Outcome(np.array([[20, 30, -20]]), prices=prices)
    result = referee(problem, LEAST_COST, "auto", Run(), outcome)
    assert binding_table(result, 10).rows == [["T1", "b", "a", "-20.00 to 5.00", "18.00", "1"]]
    assert result.by_unit.loc["T1", ["tie_cost", "capacity_factor"]].tolist() == [40, 1]


def test_a_file_keeps_the_prices_and_refuses_ones_that_do_not_fit(tmp_path):
    result, path = grid_result(), tmp_path / "r.json"
    result.save(path)
    again = dedkit.load_result(path)
    for name in ("flows", "bus_prices", "line_prices", "hull_prices", "by_period"):
        assert getattr(again, name).equals(getattr(result, name))
    path.write_text(json.dumps(json.loads(path.read_text()) | {"bus_prices": [[1, 2]] * 4}))
    with pytest.raises(dedkit.InputError, match="period 1 has 2 prices for 3 buses"):
        dedkit.load_result(path)


def test_a_table_wider_than_a_sheet_is_turned(tmp_path, monkeypatch):
    monkeypatch.setattr(saving, "_MOST_SHEET_COLUMNS", 3)
    grid_result().save(tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert list(book["bus prices"].values)[::3] == [("name", 1, 2, 3, 4), ("town", 50, 50, 10, 50)]
    assert next(book["schedule"].values) == ("period", "A", "B")


def test_check_names_the_line_the_period_and_the_contingency(cli, tmp_path):
    result = grid_result()
    dedkit.save(result.problem.replace(contingencies=["side"]), tmp_path / "case.json")
    result.save(tmp_path / "r.csv")
    run = cli("check", tmp_path / "case.json", tmp_path / "r.csv")
    assert run.code == 1 and ["line", "main", "3", "10", "MW", "side"] in words(run.out)
    run = cli("check", tmp_path / "case.json", tmp_path / "r.csv", "--json")
    assert {violation["contingency"] for violation in run.json["violations"]} == {"side"}


@pytest.mark.parametrize(("shift", "feasible"), [(0.01, True), (0.05, False)])
def test_printed_digits_excuse_a_line_only_so_far(tmp_path, shift, feasible):
    result = grid_result()
    (result.schedule + np.outer([1, 0, 0, 0], [shift, -shift])).round(2).to_csv(tmp_path / "s.csv")
    checked = dedkit.check(result.problem, tmp_path / "s.csv")
    assert checked.feasible == feasible
    assert [v.family for v in checked.excused + checked.violations] == ["line"]


def one_bus(demand):
    grid = grid_result().problem
    units = [unit.replace(bus=None) for unit in grid.units]
    return dedkit.Problem(units=units, demand=demand).read_with(grid=lambda: grid)


def test_a_verdict_on_one_bus_names_the_overloaded_lines_and_the_flag(tmp_path, capsys):
    problem = one_bus([150, 150, 90, 150])
    result = result_of(problem, np.outer(problem.demand, [1, 0]))
    assert verdict(result).startswith("Feasible on one bus: ")
    assert "overloads 1 line: main by 20 MW. Add --network" in verdict(result)
    assert dedkit.check(problem, result).notes == result.notes
    print_check(dedkit.check(problem, result))
    assert "feasible on one bus" in capsys.readouterr().out
    result.save(tmp_path / "r.json")
    assert verdict(dedkit.load_result(tmp_path / "r.json")) == verdict(result)


def test_load_that_is_shed_does_not_load_the_grid_that_was_left_out():
    problem = one_bus([150] * 4).replace(shed_cost=1)
    assert "main by 10 MW" in verdict(result_of(problem, [[135, 0, 15]] * 4))


def test_the_grid_that_was_left_out_follows_a_changed_case():
    calm = one_bus([60] * 4)
    assert "overloads none of its lines" in verdict(result_of(calm, [[60, 0]] * 4))
    windy = calm.replace(renewables=[dedkit.Renewable(forecast=10)])
    assert "could not be checked" in verdict(result_of(windy, [[50, 0]] * 4))
