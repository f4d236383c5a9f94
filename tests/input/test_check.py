from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dedkit
from dedfiles.sheets import write_csv, write_workbook
from dedkit import InputError, Violation
from dedkit.schedules import as_outputs
from instances.schedules import published_schedules
from tests.random_cases import random_case

pytestmark = pytest.mark.filterwarnings("ignore::dedkit.InputWarning")

# The true cost, whether the printed cost matches it, and the worst violations beyond rounding.
# The costs and violations were computed independently of this project.
PUBLISHED = {
    "ded5_loss.elaiw_table1": (43230.9008, True, {}),
    "ded10.elaiw_table2": (1030455.9965, True, {}),
    "ed40.namdari_table4": (121578.4837, True, {}),
    "ed10_multifuel_unit_origin.namdari_table2": (623.8850, False, {}),
    "ded10_loss.namdari_table6": (1037571.2626, True, {"balance": 0.2019}),
    "ded5_initial.shahrokhi_table5": (52454.3688, False, {}),
    "ded5_wind.shahrokhi_table6": (49435.8738, False, {"balance": 0.0194}),
    "ded10_linear.abghani_table1": (84963, False, {"balance": 4}),
    "ded10_linear.abghani_table2": (85047, True, {}),
    "ded10_linear.abghani_table4": (84852, True, {"ramp": 77}),
    "ded100_groups.abghani_table6": (671400.4, False, {"limits": 30, "reserve": 2.5953}),
    "ded10_reserve.vanhoorebeeck_table1": (1016277.0479, True, {"balance": 0.017}),
}
TWO_PERIODS = dedkit.load("ed3", demand=[850, 800])
OUTPUTS = [[300.25, 400, 149.75], [300, 350, 150]]


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "schedule.csv").write_text(text, encoding="utf-8")
        return tmp_path / "schedule.csv"

    return write


def worst(violations):
    return {violation.family: round(violation.size, 4) for violation in reversed(violations)}


@pytest.mark.parametrize("name", published_schedules())
def test_published_schedules_have_their_known_cost_and_violations(name, monkeypatch):
    unproven = SimpleNamespace(status="feasible", lower_bound=None)
    monkeypatch.setattr("dedkit.checking.solve", lambda *_, **__: unproven)
    published = published_schedules()[name]
    cost, matches, violations = PUBLISHED[name]
    verdict = dedkit.check(published.case, name, claimed_cost=published.printed_cost)
    assert verdict.cost == pytest.approx(cost, abs=1e-4)
    assert worst(verdict.violations) == violations
    assert (verdict.claim_matches, verdict.claim_below_bound) == (matches, None)


@pytest.mark.parametrize(
    ("name", "rounding"),
    [
        ("ded5_loss.elaiw_table1", {"balance": 0.0002}),
        ("ded10.elaiw_table2", {"balance": 0.0002}),
        ("ed40.namdari_table4", {"balance": 0.0001}),
        ("ed10_multifuel_unit_origin.namdari_table2", {"balance": 0.0003}),
        ("ded5_initial.shahrokhi_table5", {"balance": 0.002, "ramp": 0.001}),
    ],
)
def test_rounding_is_excused_by_default_only(name, rounding):
    case = published_schedules()[name].case
    assert worst(dedkit.check(case, name).excused) == rounding
    assert worst(dedkit.check(case, name, 1e-6).violations) == rounding


@given(st.integers(0, 10_000), st.sampled_from([".2f", ".3f", ".5f", ".6g", ".17g"]))
def test_a_rounded_schedule_passes_and_a_wrong_one_fails(tmp_path_factory, seed, digits):
    problem, outputs = random_case(seed, units=4)
    path = tmp_path_factory.mktemp("rounded") / "schedule.csv"
    for error in 0, 0.05:
        outputs[1, 2] += error
        np.savetxt(path, outputs, f"%{digits}", ",")
        assert dedkit.check(problem, path).feasible == (error == 0)


def test_a_limit_is_allowed_the_rounding_of_one_output_only(file):
    verdict = dedkit.check("ed3", file("G1,G2,G3\n300.24,400.01,149.74"))
    assert [violation.family for violation in verdict.violations] == ["limits"]
    assert [violation.family for violation in verdict.excused] == ["balance"]


def test_a_schedule_in_memory_is_held_to_a_millionth():
    verdict = dedkit.check("ed3", [300.2669, 400, 149.7332])
    assert verdict.tolerance == 1e-6
    assert verdict.violations == (Violation("balance", None, 1, pytest.approx(1e-4)),)


@pytest.mark.parametrize(
    "text",
    [
        "period,G3,g1,G2\n2,150,300,350\n1,149.75,300.25,400",
        "Table 2\n\nHour;P1 (MW);P2 (MW);P3 (MW);Loss;Total\n1;300,25;400;149,75;0;850\n"
        "2;300;350;150;0;800\nTotal;600,25;750;299,75\nTotal cost ($);16000",
        "Unit,Hour 1,Hour 2\nUnit 1,300.25,300\nUnit 2,400,350\nUnit 3,149.75,150\nPloss,0,0",
        "Unit,1,2\n1,300.25,300\n2,400,350\n3,149.75,150\nTotal,850,800",
        "Hour\t1\t2\t3\n1\t300.25\t400\t149.75\n2\t300\t350\t150",
        "Hour PG1 PG2 PG3\n1 300.25 400 149.75\n2 300 350 150",
        "| t | G1 | G2 | G3 |\n|---|---|---|---|\n| 1 | 300.25 | 400 | 149.75 |\n|2|300|350|150|",
        ",0,1,2\n0,300.25,400,149.75\n1,300,350,150",
        "300.25,400,149.75\n300,350,150",
        "300.25 300\n400 350\n149.75 150",
        "1,300.25,400,149.75\n2,300,350,150",
    ],
)
def test_schedules_are_read_as_pasted(file, text):
    assert as_outputs(TWO_PERIODS, file(text)).tolist() == OUTPUTS


@pytest.mark.parametrize(
    "text",
    [
        "Unit,Output (MW),Cost\n1,300.25,3000\n2,400,3700\n3,149.75,1300\nTotal,850,8000",
        "P1,300.25\nP2,400\nP3,149.75\nTotal cost,8234",
        "300.25\n400\n149.75",
        "Output\n300.25\n400\n149.75",
        "1,300.25\n2,400\n3,149.75",
    ],
)
def test_static_schedules_are_read_as_pasted(file, text):
    assert as_outputs(dedkit.load("ed3"), file(text)).tolist() == OUTPUTS[:1]


def test_a_square_table_must_show_which_way_round_it_is(file):
    problem, numbers = dedkit.load("ed3", demand=[1, 2, 3]), "1,11,12,13\n2,21,22,23\n3,31,32,33"
    assert as_outputs(problem, file("Hour,1,2,3\n" + numbers))[0].tolist() == [11, 12, 13]
    assert as_outputs(problem, file("Unit,1,2,3\n" + numbers))[0].tolist() == [11, 21, 31]
    for text in ",1,2,3\n" + numbers, numbers, "11,12,13\n21,22,23\n31,32,33":
        with pytest.raises(InputError, match="as many periods as units"):
            as_outputs(problem, file(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,G1,G2\n1,5,5\n2,5,5", "no outputs for unit G3"),
        ("G1,G2,G3,G4\n5,5,5,5\n5,5,5,5", "no unit 'G4'"),
        ("t,G1,G2,G3,G2\n1,5,5,5,5\n2,5,5,5,5", "'G2' appears twice"),
        ("G1,G2,G3\n5,5,5", "has 1 periods, but the case has 2"),
        ("t,G1,G2,G3\n1,5,5,5\n1,5,5,5", "row 3.*period 1 appears twice"),
        ("G1,G2,G3\n5,5,5\n5,x,5", r"schedule\.csv, row 3, column 2 \(G2\)"),
        ("x,y,z\n5,5,5\n5,5,5", "found no header"),
        ("", "no numbers"),
    ],
)
def test_a_schedule_that_does_not_fit_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        dedkit.check(TWO_PERIODS, file(text))


def test_schedules_in_memory_are_matched_by_name():
    frame = pd.DataFrame(OUTPUTS, columns=["G1", "G2", "G3"])
    forms = [frame.iloc[:, ::-1], frame.T, frame.to_dict("list"), pd.DataFrame(OUTPUTS), OUTPUTS]
    for schedule in forms:
        assert as_outputs(TWO_PERIODS, schedule).tolist() == OUTPUTS
    assert as_outputs(dedkit.load("ed3"), frame.iloc[0][::-1]).tolist() == OUTPUTS[:1]


@pytest.mark.parametrize("schedule", [None, [1, 2], [[1, 2, 3], [1]], [[1, 2, np.nan]] * 2, {}])
def test_a_bad_schedule_in_memory_is_refused(schedule):
    with pytest.raises(InputError, match="schedule"):
        dedkit.check(TWO_PERIODS, schedule)


@pytest.mark.parametrize(
    "names",
    [("=1+1", "period", "Total"), ("3", "1", "2"), ("G2", "G1", "Loss"), ("a b", "A-B", "ü")],
)
def test_any_names_survive_a_written_schedule(tmp_path, names):
    units = [u.replace(name=name) for u, name in zip(TWO_PERIODS.units, names, strict=True)]
    rows = [["period", *names], [1, *OUTPUTS[0]], [2, *OUTPUTS[1]]]
    write_csv(tmp_path / "s.csv", rows)
    write_workbook(tmp_path / "s.xlsx", {"summary": [["cost", 1]], "schedule": rows})
    for name in "s.csv", "s.xlsx":
        assert as_outputs(TWO_PERIODS.replace(units=units), tmp_path / name).tolist() == OUTPUTS


def test_a_result_checks_out_from_every_file_it_writes(tmp_path):
    result = dedkit.solve("ded10_linear")
    for name in "r.json", "r.csv", "r.xlsx":
        result.save(tmp_path / name)
        verdict = dedkit.check("ded10_linear", tmp_path / name)
        assert (verdict.feasible, verdict.cost) == (True, result.cost)
    assert dedkit.load(tmp_path / "r.json") == result.problem
    assert dedkit.check(result.problem, result).cost == result.cost
    assert dedkit.check(result.problem, result.schedule).cost == result.cost


@pytest.mark.parametrize(
    ("claim", "code", "matches", "below"),
    [(85047, 0, True, False), (85011, 1, False, False), (85000, 1, False, True)],
)
def test_a_claim_is_held_against_the_schedule_and_the_bound(cli, claim, code, matches, below):
    arguments = "check", "ded10_linear", "ded10_linear.abghani_table2", "--claimed-cost", claim
    finished = cli(*arguments, "--json")
    report = finished.json
    assert (finished.code, report["feasible"], report["cost"]) == (code, True, 85047)
    assert (report["claim_matches"], report["claim_below_bound"]) == (matches, below)
    assert ("lies below the proven lower bound of 85,01" in cli(*arguments).out) == below


def test_no_claim_holds_for_an_infeasible_case():
    verdict = dedkit.check(dedkit.load("ed3", demand=5000), OUTPUTS[0], claimed_cost=9000)
    assert verdict.claim_below_bound


def test_the_command_prints_the_cost_the_tolerance_and_the_worst_violations(cli):
    finished = cli("check", "ded10_loss", "ded10_loss.namdari_table6")
    assert finished.code == 1
    assert "1,037,571.2626" in finished.out
    assert "printed digits" in finished.out
    first = cli("check", "ded10_loss", "ded10_loss.namdari_table6", "--json").json["violations"][0]
    assert first == {
        "family": "balance",
        "unit": None,
        "period": 7,
        "size": pytest.approx(0.201853, 1e-4),
    }
    assert cli("check", "ded10_loss", "ded10_loss.namdari_table6", "--tolerance", 0.3).code == 0
    assert "2.595" in cli("check", "ded100_groups", "ded100_groups.abghani_table6").out
    assert "ded10_loss.namdari_table6" in cli("list", "--schedules").out


def test_the_manual_agrees_with_the_published_figures():
    page = (Path(__file__).parents[2] / "docs" / "checking.md").read_text(encoding="utf-8")
    for name, (cost, matches, _) in PUBLISHED.items():
        printed, verdict = published_schedules()[name].printed_cost, "yes" if matches else "no"
        assert f"| `{name}` | {printed:,.12g} | {cost:,.4f} | {verdict} |" in page
