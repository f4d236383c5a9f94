"""What a user sees of stores, curtailment and shedding, and of where the cost goes."""

import io
import json
from contextlib import redirect_stdout

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dedkit
from dedkit.result_file import result_from_document
from dedreport import print_result
from dedreport.files.result_json import result_to_document
from dedreport.wording import NEGLIGIBLE
from tests.output.made_up import infeasible_result, result_of, storage_result
from tests.random_systems import random_system


def test_energy_and_curtailment_follow_from_the_schedule():
    result = storage_result()
    assert list(result.schedule) == ["gas", "wind", "battery", "shed"]
    assert list(result.energy["battery"]) == [30, 30, 10]
    assert list(result.curtailed["wind"]) == [10, 0, 0]


def test_each_cost_is_put_down_to_its_cause():
    by_unit, by_period = storage_result().by_unit, storage_result().by_period
    assert dict(by_unit["cost"]) == {"gas": 2000, "wind": 30, "battery": 20, "shed": 3000}
    terms = {name: total for name, total in by_unit.filter(like="_cost").sum().items() if total}
    assert terms == {
        "fuel_cost": 1800, "price_cost": 200, "curtailment_cost": 30, "discharge_cost": 20,
        "shed_cost": 3000,
    }  # fmt: skip
    gas = by_unit.loc["gas"]
    assert (gas["mwh"], gas["capacity_factor"]) == (180, 0.6)
    assert (gas["hours_at_lower_limit"], gas["hours_at_upper_limit"]) == (0, 1)  # off is no limit
    assert list(by_period["cost"]) == [30, 800, 4220]
    assert infeasible_result().by_unit is infeasible_result().by_period is None


@settings(max_examples=15)
@given(st.integers(0, 1000))
def test_the_breakdowns_add_up(seed):
    result = result_of(*random_system(seed))
    for table in result.by_unit, result.by_period:
        assert table["cost"].sum() == pytest.approx(result.cost)
        assert np.allclose(table.filter(like="_cost").sum(axis=1), table["cost"])
        assert table["emission"].sum() == pytest.approx(result.emission or 0)
    periods = result.by_period
    supply = periods[["mwh", "renewable_mwh", "storage_mwh", "shed_mwh"]].sum(axis=1)
    assert np.allclose(supply, periods["demand_mwh"] + periods["loss_mwh"])


@settings(max_examples=25)
@given(st.integers(0, 1000), st.sampled_from([1, 3]))
def test_any_mix_of_features_prints_and_comes_back_whole(seed, periods):
    result = result_of(*random_system(seed, periods=periods, edges=True))
    with redirect_stdout(io.StringIO()) as printed:
        print_result(result)
    assert "nan" not in printed.getvalue()
    assert ("of load is shed" in printed.getvalue()) == (result.shed.max() > NEGLIGIBLE)
    document = json.loads(json.dumps(result_to_document(result), allow_nan=False))
    assert result_to_document(result_from_document(document)) == document


def test_shed_load_is_in_the_verdicts_first_line(cli, answering):
    answering(storage_result())
    assert "\nFeasible, but 30.00 MWh of load is shed: " in cli("solve", "ed3").out
    answer = cli("solve", "ed3", "--json").json
    assert (answer["units"], answer["columns"]) == (["gas"], ["gas", "wind", "battery", "shed"])
    assert (answer["cost"], answer["energy"]) == (5050, [[30], [30], [10]])


def test_the_workbook_and_the_report_hold_the_breakdowns(tmp_path):
    storage_result().save(tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert [row[3] for row in book["by unit"].values] == ["cost", 2000, 30, 20, 3000]
    assert [row[2] for row in book["by period"].values] == ["cost", 30, 800, 4220]
    assert [row[1] for row in book["energy"].values] == ["battery", 30, 30, 10]
    storage_result().save(tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert all(
        text in page for text in ("The energy in each store", "shed cost 3,000.00", "4,220.00")
    )


@pytest.mark.parametrize(("extra", "feasible"), [(0.01, True), (0.03, False)])
def test_printed_digits_excuse_stored_energy_only_so_far(tmp_path, extra, feasible):
    result = storage_result()
    schedule = result.schedule
    schedule.loc[3, ["battery", "shed"]] += [extra, -extra]
    schedule.round(2).to_csv(tmp_path / "s.csv")
    checked = dedkit.check(result.problem, tmp_path / "s.csv")
    assert checked.feasible == feasible
    assert [v.family for v in checked.excused + checked.violations] == ["energy"]


def test_the_zeros_of_buses_that_shed_nothing_excuse_nothing(tmp_path):
    problem = dedkit.Problem(
        units=[dedkit.Unit(bus="1", p_min=0, p_max=200)],
        buses=[dedkit.Bus(demand=1)] * 100,
        lines=[dedkit.Line(from_bus="1", to_bus=str(k), reactance=1) for k in range(2, 101)],
        shed_cost=1,
    )
    (tmp_path / "s.csv").write_text(",".join(problem.columns) + "\n99.75" + ",0.00" * 100)
    assert not dedkit.check(problem, tmp_path / "s.csv").feasible
