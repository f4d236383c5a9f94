"""From a case with every kind of column, through a real solve, to all that a user then sees."""

from pathlib import Path

import numpy as np
import pytest

import dedkit
from dedkit import Bus, Line, Problem, Renewable, Storage, Tie, Unit
from dedreport import wording
from dedreport.tables.grid import binding_table, flow_table
from dedreport.verdict import headline_facts

FROZEN = Path(__file__).with_name("result_version_2_all_columns.json")


def region():
    """Cheap power and wind in the north, a town behind a weak line, and an isle on a cable."""
    return Problem(
        buses=[
            Bus(name="north"),
            Bus(name="east"),
            Bus(name="town", demand=[100, 400, 100]),
            Bus(name="isle", demand=30),
            Bus(name="farm", demand=-10),
        ],
        lines=[
            Line(name="main", from_bus="town", to_bus="north", reactance=0.1, limit=150),
            Line(name="top", from_bus="north", to_bus="east", reactance=0.1, limit=400),
            Line(name="side", from_bus="east", to_bus="town", reactance=0.1),
            Line(name="spur", from_bus="farm", to_bus="town", reactance=0.1, limit=10),
        ],
        ties=[Tie(name="cable", from_bus="north", to_bus="isle", limit=20, cost=1)],
        contingencies="all",
        units=[
            Unit(name="coal", bus="north", p_min=20, p_max=300, c1=10, price=[0, 2, 1]),
            Unit(name="gas", bus="town", p_min=0, p_max=150, c1=40, available=[150, 100, 150]),
            Unit(name="oil", bus="isle", p_min=0, p_max=50, c1=70, on=[True, True, False]),
        ],
        renewables=[Renewable(name="wind", bus="north", forecast=[200, 0, 0], curtailment_cost=2)],
        storage=[
            Storage(
                name="battery", bus="town", charge_max=30, discharge_max=30, energy_max=20,
                energy_initial=0,
            )
        ],
        shed_cost=300,
    )  # fmt: skip


@pytest.fixture(scope="module")
def result():
    return dedkit.solve(region())


def test_the_verdict_says_where_and_when_power_is_shed_and_spilled(result):
    facts = {fact.label: fact[1:] for fact in headline_facts(result)}
    assert facts["Shed load"] == ("130.00 MWh", "at buses town, isle; in periods 2-3")
    assert facts["Curtailed"] == ("90.00 MWh", "of wind; in period 1")


def test_a_line_is_put_down_to_a_loss_only_if_that_loss_fills_it(result):
    rows = {row[0]: row[3:] for row in binding_table(result, 10).rows}
    assert len(rows) == len(binding_table(result, 10).rows)
    assert rows["main"][:3] == ["150.00", "288.00", "2"] and rows["main"][3] in ("top", "side")
    assert rows["spur"] == ["10.00", "0.00", "1-3", ""]
    assert rows["cable"] == ["20.00", "288.00", "1-3", ""]


def test_flows_are_listed_fullest_first_each_at_its_peak(result):
    table = flow_table(result, 4)
    assert [row[0] for row in table.rows] == ["spur", "main", "top", "side"]
    assert table.rows[1] == ["main", "town", "north", "150.00", "-100.00", "66.67", "2"]
    assert table.rows[3][3:] == ["-", "50.00", "-", "2"]
    assert flow_table(result, 1).omitted == "3 lines"


def test_a_frozen_result_with_every_kind_of_column_always_opens(result):
    frozen = dedkit.load_result(FROZEN)
    assert frozen.problem == region()
    assert " ".join(frozen.schedule) == "coal gas oil wind battery cable shed:town shed:isle"
    for name in ("schedule", "flows", "energy", "curtailed", "bus_prices", "line_prices"):
        assert np.allclose(getattr(frozen, name), getattr(result, name), atol=1e-4), name


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_each_saved_form_passes_the_check(result, tmp_path, suffix):
    result.save(tmp_path / f"r.{suffix}")
    checked = dedkit.check(region(), tmp_path / f"r.{suffix}")
    assert checked.feasible and checked.cost == result.cost
    assert checked.notes == ("not tested: the loss of spur, which would split an island",)


def test_the_report_says_how_the_table_was_read_and_what_was_changed(cli, tmp_path):
    table, page = tmp_path / "fleet.csv", tmp_path / "r.html"
    table.write_text("Name,Capacity (MW),Marginal cost,Latitude\nWeir,120,4,51\nGas,260,48,52\n")
    run = cli("solve", table, "--demand", "200", "--set", "Gas.c1=50", "--report", page)
    cautions = [line for line in page.read_text().splitlines() if 'class="caution"' in line]
    for words in ("Marginal cost", "Latitude", "Gas.c1=50"):
        assert run.err.count(words) == 1 and words in "".join(cautions)
    assert "4,480.00" in run.out and "Convergence" not in page.read_text()


def test_a_list_of_periods_stays_short_whatever_their_labels():
    labels = [f"2025-01-{day:02} 00:00" for day in range(1, 31)]
    month = Problem(units=[Unit(p_min=0, p_max=1)], demand=[1] * 30, period_labels=labels)
    assert wording.spans(month, np.arange(0, 30, 2)) == f"{labels[0]}, {labels[2]} and 13 more"
