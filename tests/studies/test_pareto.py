import json
import signal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dedkit
from dedkit import Problem, Unit
from hybrid.pareto import Point, best_compromise, trace

CONVEX = Problem(
    units=[
        Unit(name="=coal", p_min=0, p_max=200, c1=10, c2=0.01, emission={"e1": 1, "e2": 0.01}),
        Unit(name="gas", p_min=0, p_max=200, c1=20, c2=0.01, emission={"e2": 0.005}),
    ],
    demand=[150, 220],
)
VALVES = CONVEX.replace(
    units=[u.replace(valve_amp=60, valve_freq=0.1) for u in CONVEX.units], demand=220
)


@pytest.fixture(scope="module")
def front():
    return dedkit.pareto(CONVEX, points=7)


def figures(points):
    return np.array([(point.cost, point.emission) for point in points])


def is_a_front(points):
    return (np.diff(figures(points), axis=0) * [1, -1] > 0).all()


def test_the_front_runs_evenly_from_the_cheapest_to_the_cleanest(front):
    assert len(front) == 7
    assert is_a_front(front)
    assert front[0].cost == pytest.approx(dedkit.solve(CONVEX).cost)
    assert front[-1].emission == pytest.approx(dedkit.solve(CONVEX, objective="emission").emission)
    steps = np.hypot(*(np.diff(figures(front), axis=0) / np.ptp(figures(front), axis=0)).T)
    assert steps.max() < 2.4 * steps.min()


def test_every_point_passes_the_audit_and_is_cheapest_for_its_emission(front):
    for point in front[1:-1]:
        check = dedkit.check(CONVEX, point.schedule)
        assert (check.feasible, check.cost) == (True, pytest.approx(point.cost))
        best = dedkit.solve(CONVEX, emission_cap=point.emission)
        assert point.cost == pytest.approx(best.cost, rel=1e-5)


def test_the_compromise_has_the_largest_membership(front):
    table = front.table
    values = table[["cost", "emission"]]
    membership = ((values.max() - values) / (values.max() - values.min())).sum(axis=1)
    assert list(table.index[table["compromise"]]) == [membership.idxmax()]
    assert front.compromise is front[membership.idxmax()]
    assert best_compromise(np.array([[5.0, 5.0]])) == 0


def test_a_dented_front_is_complete_and_repeats_with_its_seed():
    one, other = (dedkit.pareto(VALVES, points=5, seed=3) for _ in range(2))
    assert len(one) == 5
    assert is_a_front(one)
    assert one.table.equals(other.table)


def test_ties_at_the_ends_go_to_the_other_objective():
    rates = [(10, 3), (10, 2), (10, 4), (40, 0), (30, 0), (50, 0)]
    units = [Unit(p_min=0, p_max=100, c1=c1, emission={"e1": e1}) for c1, e1 in rates]
    ends = dedkit.pareto(Problem(units=units, demand=100), points=2)
    assert figures(ends) == pytest.approx(np.array([[1000, 200], [3000, 0]]), abs=1e-3)


def test_objectives_that_agree_give_one_point():
    front = dedkit.pareto(CONVEX.replace(units=CONVEX.units[:1], demand=100))
    assert front.points == (front.compromise,)


@given(st.integers(0, 1000), st.integers(2, 12))
def test_a_front_with_holes_keeps_its_ends_and_its_count(seed, count):
    rng = np.random.default_rng(seed)
    costs, emissions = rng.exponential(size=(2, 200)).cumsum(axis=1) ** 2
    every = [Point(c, e, np.zeros(1), None) for c, e in zip(costs, emissions[::-1], strict=True)]

    def solve(task):
        assert 0 < task.share <= 1
        cap = task.objective.emission_cap or np.inf
        allowed = [point for point in every if point.emission <= cap]
        return min(allowed, key=lambda point: task.objective.value(point.cost, point.emission))

    found = trace(solve, count, stopped=lambda: False)
    assert len(found) == count
    assert is_a_front(found)
    assert found[0].cost == pytest.approx(costs[0], abs=1e-4 * costs[-1])
    assert found[-1].emission == pytest.approx(emissions[0], abs=1e-4 * emissions[-1])


def test_ctrl_c_returns_the_front_so_far():
    seen = []

    def interrupt(result):
        seen.append(result)
        if len(seen) == 2:
            signal.raise_signal(signal.SIGINT)

    front = dedkit.pareto(CONVEX, progress=interrupt)
    assert front.interrupted
    assert front.points == tuple(seen)


def test_the_command_prints_and_saves_the_points(cli, tmp_path):
    dedkit.save(CONVEX, case := tmp_path / "case.json")
    out, report = tmp_path / "front.json", tmp_path / "front.html"
    done = cli("pareto", case, "--points", 3, "--json", "--out", out, "--report", report)
    assert done.code == 0
    assert done.json == json.loads(out.read_text())
    assert [point["compromise"] for point in done.json["points"]] == [False, True, False]
    for point in done.json["points"]:
        assert dedkit.check(CONVEX, point["schedule"]).emission == pytest.approx(point["emission"])
    assert "compromise" in report.read_text(encoding="utf-8")
    assert cli("pareto", case, "--points", 3).out.count("best compromise") == 1
    assert cli("pareto", case, "--out", case).code == 2


def test_tables_are_saved_with_names_as_text(front, tmp_path):
    import openpyxl
    import pandas as pd

    front.save(tmp_path / "front.csv")
    assert list(pd.read_csv(tmp_path / "front.csv")["cost"]) == pytest.approx(front.table["cost"])
    front.save(tmp_path / "front.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "front.xlsx")["point 7"]["B1"]
    assert (cell.value, cell.data_type) == ("=coal", "s")


def test_an_infeasible_problem_has_an_empty_front_with_a_reason(cli):
    done = cli("pareto", "ded5_loss", "--demand", 5000, "--json")
    assert (done.code, done.json["points"]) == (1, [])
    assert "MW" in done.json["reason"]


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        (["ed3"], "emission"),
        (["ded5_loss", "--points", 1], "points"),
        (["ded5_loss", "--method", "atuo"], "auto"),
        (["ded5_loss", "--out", "front.png"], ".csv"),
    ],
)
def test_bad_usage_is_refused(cli, arguments, word):
    done = cli("pareto", *arguments)
    assert (done.code, done.out) == (2, "")
    assert word in done.err
