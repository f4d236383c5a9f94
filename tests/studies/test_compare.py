import signal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import mannwhitneyu

import dedkit
from dedkit import InputError
from dedreport.data.statistics import holm, rank_tests

QUICK = {"evaluations": 200, "jobs": 1, "bound": False}
QUICKLY = ("--evaluations", 200, "--jobs", 1, "--no-bound")


def guess(search, draws=1):
    search.evaluate(search.sample(draws))


def runs_of(**values):
    rows = [("case", method, value) for method, sample in values.items() for value in sample]
    return pd.DataFrame(rows, columns=["case", "method", "objective_value"])


def test_the_summary_is_that_of_separate_solves_and_has_a_proven_bound():
    comparison = dedkit.compare("ed3", ["de", guess], runs=3, seed=5, evaluations=200, jobs=1)
    costs = [dedkit.solve("ed3", "de", s, options={"evaluations": 200}).cost for s in (5, 6, 7)]
    row = comparison.summary.iloc[0]
    assert list(comparison.summary["method"]) == ["de", "guess"]
    assert list(row[["best", "mean", "worst", "std"]]) == pytest.approx(
        [min(costs), np.mean(costs), max(costs), np.std(costs, ddof=1)]
    )
    assert list(row[["feasible_runs", "runs", "evaluations"]]) == [3, 3, 200]
    assert 8100 < row["lower_bound"] <= 8234.0718
    assert row["gap_to_bound"] == pytest.approx(1 - row["lower_bound"] / row["mean"])
    assert row["gap_to_best"] == pytest.approx(1 - comparison.runs["cost"].min() / row["mean"])
    assert comparison.best["ed3", "de"].cost == min(costs)


def test_methods_get_the_same_evaluations_by_default():
    summary = dedkit.compare("ed3", ["de", "pso"], runs=1, jobs=1, bound=False).summary
    assert list(summary["evaluations"]) == [20_000, 20_000]


def test_labels_options_and_cases_of_the_same_name_stay_apart():
    ed3 = dedkit.load("ed3")
    options = {"draws": 2, "many": {"draws": 9}}
    cases, methods = [ed3, ed3.replace(demand=600)], {"few": guess, "many": guess}
    summary = dedkit.compare(cases, methods, runs=2, options=options, **QUICK).summary
    assert list(summary["case"]) == ["ed3", "ed3", "ed3 (2)", "ed3 (2)"]
    assert list(summary["evaluations"]) == [2, 9, 2, 9]


def test_the_statistics_follow_the_objective():
    comparison = dedkit.compare("ded5_loss", "de", runs=2, objective="emission", **QUICK)
    assert comparison.summary["best"][0] == comparison.runs["emission"].min()


def test_a_failing_method_loses_no_other_run():
    def broken(search):
        raise RuntimeError("boom")

    comparison = dedkit.compare("ed3", [broken, "lambda", "de"], runs=2, **QUICK)
    assert list(comparison.summary["feasible_runs"]) == [0, 0, 2]
    assert list(comparison.runs["status"][:3]) == ["error", "error", "feasible"]
    assert comparison.runs["error"][0] == "RuntimeError: boom"
    assert "broken" in comparison._repr_html_()


def test_ctrl_c_keeps_the_finished_runs_and_drops_the_one_cut_short(tmp_path):
    calls = []

    def impatient(search):
        guess(search)
        calls.append(1)
        if len(calls) == 3:
            signal.raise_signal(signal.SIGINT)

    comparison = dedkit.compare("ed3", impatient, runs=5, study=tmp_path, **QUICK)
    assert comparison.interrupted
    assert list(comparison.runs["seed"]) == [1, 2]
    assert len(list(tmp_path.glob("runs/*.json"))) == 2


def test_the_rank_test_is_mann_whitneys_and_puts_failures_last():
    low, high = [1.0, 2, 3, 4, 5, 7], [6.0, 8, 9, 10, 11, 12]
    tests = rank_tests(runs_of(high=high, low=low, none=[np.nan] * 6))
    assert tests["p_value"][0] == pytest.approx(mannwhitneyu(low, high).pvalue)
    assert list(tests["better"]) == ["low", "high", "low"]


def test_rounding_alone_makes_no_winner():
    tests = rank_tests(runs_of(one=[1e6] * 9, other=[1e6 + 1e-7] * 9))
    assert tests["p_adjusted"][0] == 1
    assert tests["better"].isna().all()


def test_holm_on_a_worked_example():
    assert holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx([0.03, 0.06, 0.06, 0.02])


@given(st.lists(st.floats(0, 1), max_size=10))
def test_holm_lies_between_no_correction_and_bonferronis(values):
    p = np.array(values)
    assert ((p <= holm(p)) & (holm(p) <= np.minimum(1, len(p) * p))).all()


def test_labels_stay_text_in_every_format(tmp_path):
    comparison = dedkit.compare("ed3", {"=a_1|<b>&%\n": guess, "de": "de"}, runs=2, **QUICK)
    assert r"| =a\_1\|\<b\>\&%  |" in comparison.to_markdown()
    assert r"=a\_1\textbar{}\textless{}b\textgreater{}\&\%  &" in comparison.to_latex()
    for suffix in ("csv", "xlsx", "html"):
        comparison.save(tmp_path / f"table.{suffix}")
    assert pd.read_csv(tmp_path / "table.csv")["method"][0].startswith("'=a_1")
    assert list(pd.read_excel(tmp_path / "table.xlsx", None)) == ["summary", "tests", "runs"]
    assert "|<b>" not in (tmp_path / "table.html").read_text(encoding="utf-8")


def test_the_command_prints_strict_json_and_warns_of_failures(cli):
    done = cli("compare", "ed3", "--methods", "de, lambda", "--runs", 2, "--json", *QUICKLY)
    good, bad = done.json["summary"]
    assert done.code == 0
    assert good["best"] <= good["mean"] <= good["worst"]
    assert (good["feasible_runs"], bad["feasible_runs"], bad["best"]) == (2, 0, None)
    assert "2 of 2 runs of lambda" in done.err


def test_the_command_sends_options_to_the_method_named(cli):
    options = "--option", "de-sqp.evaluations=70", "--option", "population=10"
    done = cli("compare", "ed3", "--methods", "de,de-sqp", "--runs", 1, *options, *QUICKLY)
    assert [line.split()[8] for line in done.out.splitlines()[1:3]] == ["200", "70"]


def test_no_schedule_at_all_exits_with_1_and_says_why(cli):
    done = cli("compare", "ed3", "--demand", 9000, "--methods", "de,pso", "--runs", 2, *QUICKLY)
    assert done.code == 1
    assert "MW" in done.err


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        (["--methods", "de,psoo"], "pso"),
        (["--methods", ","], "method"),
        (["--option", "de.populaton=9"], "population"),
        (["--option", "population=1"], "population"),
        (["--option", "auto.population=9"], "auto"),
        (["--option", "dso.population=9"], "dso"),
        (["--methods", "auto", "--option", "population=9"], "population"),
        (["--objective", "emission"], "emission"),
        (["--runs", 0], "runs"),
        (["--runs", 10**30], "limit"),
        (["--jobs", 0], "jobs"),
        (["--time-limit", "nan"], "time_limit"),
        (["--report", "page.txt"], ".html"),
    ],
)
def test_bad_usage_is_refused_before_any_run(cli, tmp_path, arguments, word):
    done = cli("compare", "ed3", "--out", tmp_path / "study", *arguments)
    assert (done.code, done.out, list(tmp_path.iterdir())) == (2, "", [])
    assert word in done.err


def test_a_wrong_option_of_a_function_is_refused():
    with pytest.raises(InputError, match="draws"):
        dedkit.compare("ed3", guess, options={"draw": 2})
