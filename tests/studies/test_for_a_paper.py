import shlex
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import friedmanchisquare

import dedkit
from dedmodel.run import Progress
from dedreport.data.convergence import Trace, quartile_curves
from dedreport.data.statistics import mean_ranks


@pytest.fixture(scope="module")
def comparison():
    cases = ["ed3", dedkit.load("ed3").replace(demand=600)]
    options = {"de": {"population": 10}}
    return dedkit.compare(cases, ["de", "pso"], 3, seed=4, evaluations=300, options=options, jobs=1)


def summary_of(means, feasible=None):
    rows = [(case, k, mean) for case, row in enumerate(means) for k, mean in enumerate(row)]
    summary = pd.DataFrame(rows, columns=["case", "method", "mean"]).assign(runs=2)
    return summary.assign(feasible_runs=feasible or 2)


def test_percentages_divide_by_the_best_and_the_bound(comparison):
    row, best = comparison.summary.iloc[1], comparison.summary["best"][:2].min()
    assert row["percent_above_best"] == pytest.approx(100 * (row["mean"] / best - 1))
    assert row["percent_above_bound"] == pytest.approx(100 * (row["mean"] / row["lower_bound"] - 1))
    assert f"{row['percent_above_bound']:.4f}%" in comparison.to_markdown()


def test_the_curves_fall_to_the_median_of_the_runs(comparison):
    for (case, method, _), curve in comparison.convergence.groupby(["case", "method", "against"]):
        costs = comparison.runs.query("case == @case and method == @method")["cost"]
        assert curve["median"].dropna().is_monotonic_decreasing, (case, method)
        assert curve["median"].iloc[-1] == pytest.approx(costs.median())
    steps = comparison.history.query("case == 'ed3' and method == 'de' and seed == 4")
    steps = steps[steps["against"] == "evaluations"]
    assert (steps["at"].iloc[0], steps["at"].iloc[-1]) == (10, 300)


def test_a_trace_does_not_rise_where_the_audit_rounds_up():
    result = dedkit.solve("ed3")
    below = np.nextafter(result.cost, 0)
    steps = Progress(0.0, np.nan, 1.0), Progress(0.1, 9e3, 1.0), Progress(0.2, below, 1.0)
    ended = replace(result, seconds=1, evaluations=9, trace=steps, evaluation_trace=((3, below),))
    trace = Trace.of(ended)
    np.testing.assert_equal(trace.seconds[:, 1], [np.nan, 9e3, result.cost, result.cost])
    np.testing.assert_equal(trace.evaluations[:, 1], [result.cost] * 2)


def test_a_run_without_a_schedule_yet_ranks_last_in_the_curves():
    runs = [[(1, 9), (3, 5)], [(2, 8), (3, 7)], [(3, np.nan)]]
    traces = {("c", "m", k): Trace(np.array(run), np.empty((0, 2))) for k, run in enumerate(runs)}
    curve = quartile_curves(traces)
    np.testing.assert_equal(curve["median"].to_numpy(), [np.nan, 9, 7])
    assert list(curve["feasible_runs"]) == [1, 2, 2]
    assert curve["upper"].isna().all()


@pytest.mark.parametrize("against", ["evaluations", "seconds"])
def test_one_plot_holds_every_method_and_the_bound(comparison, against):
    ax = comparison.plot_convergence(against=against, case="ed3")
    labels = [text.get_text().partition(":")[0] for text in ax.get_legend().get_texts()]
    assert (labels, len(ax.collections)) == (["de", "pso", "Proven bound"], 2)
    plt.close("all")


@given(st.lists(st.tuples(*[st.integers(1, 4)] * 3), min_size=2, max_size=6))
def test_friedmans_test_is_scipys(means):
    ranks = mean_ranks(summary_of(means))
    tied = all(len(set(row)) == 1 for row in means)
    expected = 1.0 if tied else friedmanchisquare(*np.transpose(means)).pvalue
    assert ranks["p_value"][0] == pytest.approx(expected)
    assert ranks["mean_rank"].sum() == pytest.approx(6)


def test_a_method_that_is_feasible_less_often_ranks_lower_whatever_its_mean():
    ranks = mean_ranks(summary_of([[1, 2, np.nan]] * 2, feasible=[1, 2, 0] * 2))
    assert list(ranks["method"]) == [1, 0, 2]


def test_the_report_and_the_latex_say_all_that_a_referee_asks(comparison, tmp_path):
    comparison.save(tmp_path / "page.html")
    wanted = "8,234.07", "population = 10", "mutation = 0.423", "seeds 4 to 6", "300 evaluations"
    for text in comparison.to_latex(), (tmp_path / "page.html").read_text(encoding="utf-8"):
        for words in (*wanted, f"dedkit {dedkit.__version__}", "Friedman", "dedkit.compare("):
            assert words in text
    assert list(comparison.published) == ["ed3"]  # not the one with another demand


def test_the_stated_call_repeats_the_comparison():
    settings = {"evaluations": 90, "options": {"population": 5}, "bound": False}
    first = dedkit.compare("ed3", {"mine": "de"}, 2, seed=7, jobs=1, **settings)
    again = eval(first.setup.command.removesuffix(")") + ", jobs=1)")
    assert again.runs.drop(columns="seconds").equals(first.runs.drop(columns="seconds"))


def test_the_stated_command_repeats_the_comparison(cli):
    arguments = "ed3 --methods de --runs 2 --evaluations 90 --no-bound --set 'G*.c1=+5%' --option"
    first = cli("compare", *shlex.split(arguments), "population=5", "--jobs", 1, "--json").json
    again = cli(*shlex.split(first["setup"]["command"])[1:], "--jobs", 1, "--json").json
    assert [run["cost"] for run in again["runs"]] == [run["cost"] for run in first["runs"]]
    assert again["setup"] == first["setup"]


def test_a_case_with_a_grid_and_a_store_is_compared():
    units = [{"bus": bus, "p_min": 0, "p_max": 99, "c1": c1} for bus, c1 in (("a", 1), ("b", 9))]
    store = {"charge_max": 9, "discharge_max": 9, "energy_max": 9, "energy_initial": 0, "bus": "b"}
    problem = dedkit.Problem(
        units=units,
        storage=[store],
        buses=[{"name": "a"}, {"name": "b", "demand": [20, 60]}],
        lines=[{"from_bus": "a", "to_bus": "b", "reactance": 0.1, "limit": 40}],
    )
    comparison = dedkit.compare(problem, ["de", "de-sqp"], 1, evaluations=300, jobs=1)
    assert comparison.lower_bounds["case"] == pytest.approx(69 + 11 * 9)
    assert list(comparison.summary["feasible_runs"]) == [1, 1]
    assert comparison.convergence.query("against == 'evaluations'")["at"].max() <= 300


def test_shed_load_is_owned_up_to_beside_the_costs():
    short = dedkit.Problem(units=[{"p_min": 0, "p_max": 50, "c1": 1}], demand=80, shed_cost=9)
    comparison = dedkit.compare(short, "auto", 1, jobs=1)
    assert "30.00 MWh of load is shed" in comparison.to_latex()


def test_a_failed_internal_check_is_told_whichever_run_had_it(monkeypatch, tmp_path):
    def solve(*arguments, **settings):
        result = dedkit.solve(*arguments, **settings)
        return replace(result, notes=("internal check failed: made up",) * (result.seed == 2))

    monkeypatch.setattr("dedkit.comparing.running.trial.solve", solve)
    comparison = dedkit.compare("ed3", "de", 3, evaluations=100, bound=False, jobs=1)
    comparison.save(tmp_path / "page.html")
    assert "de on ed3, seed 2: internal check failed" in (tmp_path / "page.html").read_text("utf-8")
