import json
from dataclasses import replace

import pandas as pd
import pytest

import dedkit
from dedkit import InputError, Problem

# The cheap unit runs flat out, so the dear one meets every change at 20 per MWh.
CASE = Problem(
    name="pair",
    period_hours=0.5,
    demand=[150, 180],
    units=[
        {"name": "cheap", "p_min": 0, "p_max": 100, "c1": 10, "emission": {"e1": 2}},
        {"name": "<dear>", "p_min": 0, "p_max": 100, "c1": 20, "emission": {"e1": 1}},
    ],
    renewables=[{"name": "wind", "forecast": 10}],
)
TABLE = """scenario,demand,cheap.c1,changes,description
2030 low,-10%,,,a mild year
dear fuel,,+50%,,
calm,,10,wind.share=0; <dear>.c0=2,
too much,+100%,,,
"""


@pytest.fixture
def case(tmp_path):
    dedkit.save(CASE, tmp_path / "case.json")
    return tmp_path / "case.json"


def test_the_differences_are_those_worked_out_by_hand():
    study = dedkit.what_if(CASE, {"wind.share": 0, "<dear>.price[2]": 5})
    assert (study.difference, study.emission_difference) == pytest.approx((200 + 200, 10))
    assert study.energy["difference"].to_dict() == pytest.approx(
        {"cheap": 0, "<dear>": 10, "wind": -10, "(demand)": 0}, abs=1e-5
    )
    assert list(study.prices["difference"]) == pytest.approx([0, 5], abs=1e-5)
    assert study.proven_range == pytest.approx((400, 400), abs=0.01)
    assert study.conclusive
    assert "rises by 400.00" in study._repr_html_()


@pytest.mark.parametrize(
    ("slack", "conclusive"), [((0, 199), True), ((0, 201), False), ((900, 0), True)]
)
def test_a_rise_is_sure_only_if_the_changed_bound_is_above_the_base_cost(slack, conclusive):
    exact = dedkit.what_if(CASE, {"wind.share": 0})
    base, changed = (
        replace(side, lower_bound=side.cost - own, status="feasible")
        for side, own in zip((exact.base, exact.changed), slack, strict=True)
    )
    study = replace(exact, base=base, changed=changed)
    assert study.proven_range == pytest.approx((200 - slack[1], 200 + slack[0]))
    assert study.conclusive == conclusive
    assert ("smaller than the proven gaps" in study._repr_html_()) != conclusive


def test_a_method_without_a_bound_vouches_for_nothing(cli, case):
    arguments = "--method", "de", "--option", "evaluations=100"
    done = cli("whatif", case, "--set", "wind.share=0", *arguments)
    assert "no proven bound" in done.out


def test_the_command_prints_json_and_writes_files(cli, case, tmp_path):
    files = "--out", tmp_path / "a.xlsx", "--report", tmp_path / "a.html"
    done = cli("whatif", case, "--set", "demand=-10%", "--json", *files)
    found = done.json
    assert (done.code, found["changes"], found["conclusive"]) == (0, ["demand=-10%"], True)
    assert found["difference"] == pytest.approx(-330)
    assert found["difference"] == found["changed"]["cost"] - found["base"]["cost"]
    assert list(pd.read_excel(tmp_path / "a.xlsx", None)) == ["summary", "energy", "prices"]
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "falls by 330.00" in page
    assert "<dear>" not in page


def test_an_infeasible_side_is_explained(cli, case, tmp_path):
    done = cli("whatif", case, "--set", "cheap.on[2]=false", "--report", tmp_path / "a.html")
    assert done.code == 1
    assert "The changed case is infeasible" in done.out
    assert "period 2" in done.out.lower()


def test_the_two_sides_may_differ_in_periods_and_units():
    study = dedkit.what_if(CASE, {"demand": [50], "<dear>": None})
    assert study.energy.loc["<dear>"].tolist() == pytest.approx([55, 0, -55], abs=1e-5)
    assert study.prices["changed"].isna().tolist() == [False, True]


def test_scenarios_run_from_a_table_and_resume(cli, case, tmp_path):
    (tmp_path / "s.csv").write_text(TABLE)
    command = "whatif", case, "--scenarios", tmp_path / "s.csv", "--jobs", 1, "--json"
    first = cli(*command, "--out", tmp_path / "study", "--report", tmp_path / "s.html")
    rows = {row["scenario"]: row for row in first.json["scenarios"]}
    assert [row["difference"] for row in rows.values()] == pytest.approx([-330, 500, 202, None])
    assert (first.code, rows["too much"]["status"]) == (0, "infeasible")
    assert "warning" not in first.err
    assert len(pd.read_csv(tmp_path / "study" / "scenarios.csv")) == 4
    assert json.loads((tmp_path / "study" / "study.json").read_text())["format_version"] == 1
    assert cli(*command, "--out", tmp_path / "study").json == first.json  # even the seconds


def test_an_edited_scenario_alone_is_solved_again(tmp_path):
    def recalled(scenarios):
        counts = []
        progress = lambda done, _: counts.append(done)  # noqa: E731
        dedkit.run_scenarios(CASE, scenarios, jobs=1, study=tmp_path, progress=progress)
        return counts[0]

    assert recalled({"a": {"demand": "-1%"}, "b": {"demand": "-2%"}}) == 0
    assert recalled({"a": {"demand": "-1%"}, "b": {"demand": "-3%"}}) == 2


def test_common_changes_reach_every_scenario_but_not_the_base(tmp_path):
    frame = pd.DataFrame({"cheap.c0": [None, 4.0]}, ["as is", "fixed cost"])
    scenarios = dedkit.run_scenarios(CASE, frame, changes={"wind.share": 0}, jobs=1)
    assert list(scenarios.table["difference"]) == pytest.approx([200, 204])
    assert scenarios["as is"].base.problem == CASE
    scenarios.save(tmp_path / "s.xlsx")
    assert list(pd.read_excel(tmp_path / "s.xlsx", "MWh difference")["wind"]) == [-10, -10]


def test_a_scenario_that_the_method_refuses_loses_no_other():
    table = {"zone": {"cheap.zones": [[20, 30]]}, "fine": {"demand": "-1%"}}
    convex = dedkit.change(CASE, {"*.c2": 0.01})
    scenarios = dedkit.run_scenarios(convex, table, "lambda", jobs=1)
    assert (list(scenarios), list(scenarios.errors)) == (["fine"], ["zone"])
    with pytest.raises(InputError, match="unknown method"):
        dedkit.run_scenarios(convex, table, "lamda", jobs=1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("scenario,demand\n", "no scenarios"),
        ("scenario,demand\na,1\na,2\n", "row 3: another scenario"),
        ("scenario,demand\na,1\nb,20%\n", "row 3: demand=20%"),
        ("scenario,chep.c1\na,1\n", "did you mean 'cheap'"),
        ("scenario,demand\na,1,2\n", "no heading"),
        ("low,demand=-10%\nhigh,demand=+10%\n", "headings"),
    ],
)
def test_a_bad_table_is_refused_before_any_solve(cli, case, tmp_path, text, words):
    (tmp_path / "s.csv").write_text(text)
    done = cli("whatif", case, "--scenarios", tmp_path / "s.csv", "--out", tmp_path / "study")
    assert (done.code, (tmp_path / "study").exists()) == (2, False)
    assert words in done.err


@pytest.mark.parametrize("arguments", [(), ("--set", "demand=1", "--jobs", 2)])
def test_bad_usage_is_refused(cli, case, arguments):
    assert cli("whatif", case, *arguments).code == 2


def test_shed_load_is_in_the_verdict_and_the_totals_come_last(cli, case):
    answer = cli("whatif", case, "--set", "demand=250", "--set", "shed_cost=99", "--json").json
    assert "The changed case sheds 40.00 MWh of demand." in answer["verdict"]
    assert [row["name"] for row in answer["energy"]][-2:] == ["shed", "(demand)"]
