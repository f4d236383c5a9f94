"""A comparison as a report, and in a notebook."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from dedfiles.atomic import PathLike
from dedreport import plots, wording
from dedreport.comparison.tables import rank_table, summary_table
from dedreport.pages.layout import Section, Summary, notebook_html, write_page
from dedreport.pages.pictures import picture
from dedreport.pages.summaries import INTERRUPTED
from dedreport.tables import Table
from dedreport.wording import Fact, counted, number

if TYPE_CHECKING:
    from dedkit.comparing.comparison import Comparison


def write_comparison_report(comparison: Comparison, path: PathLike) -> None:
    write_page(path, comparison_summary(comparison), _comparison_sections(comparison))


def comparison_html(comparison: Comparison) -> str:
    tables = comparison_tables(comparison)
    return notebook_html(comparison_summary(comparison)._replace(tables=tables))


def _comparison_sections(comparison: Comparison) -> Iterator[Section]:
    summary, tests = comparison_tables(comparison)
    words = (
        "Best, mean, worst and std cover the feasible runs. The last two columns are the mean's. "
        "The verdict ranks methods by how often they are feasible, and then by their mean."
    )
    yield Section("Summary", [words], tables=[summary])
    for case, rows in comparison.summary.groupby("case", sort=False):
        if rows["feasible_runs"].any():
            plot = partial(plots.plot_comparison, case=str(case))
            image = picture("A box for each method", plot, comparison, 1.2 + 0.5 * len(rows))
            words = "A dot for each feasible run, on a box of the quartiles and the median."
            yield Section(f"Runs on {case}", [words], [image])
    if tests.rows:
        words = "Mann-Whitney tests; 'better' holds at the 5 % level after Holm's correction."
        yield Section("Rank tests", [words], tables=[tests])


def comparison_summary(comparison: Comparison) -> Summary:
    runs, summary = comparison.runs, comparison.summary
    objective = wording.objective_name(comparison._objective)
    feasible = int(summary["feasible_runs"].sum())
    facts = [Fact("Feasible runs", f"{feasible:,} of {len(runs):,}", "by the audit")]
    leaders = {}
    for case, rows in summary.dropna(subset="best").groupby("case", sort=False):
        leaders[str(case)] = _leaders(rows)
        by = ", ".join(rows["method"][_least(rows["best"])])
        facts.append(Fact(f"Best on {case}", number(rows["best"].min()), f"by {by}"))
    if len(comparison.problems) == 1:
        facts += [
            Fact("Lower bound", number(b), "proven") for b in comparison.lower_bounds.values()
        ]
    return Summary(
        title=", ".join(comparison.problems),
        subtitle=f"{counted(runs['method'].nunique(), 'method')}, minimising {objective}",
        verdict=_comparison_verdict(comparison, leaders),
        tone="bad" if not feasible else "doubtful" if comparison.interrupted else "good",
        facts=facts,
        notes=[INTERRUPTED] * comparison.interrupted + _failures(comparison),
    )


def _least(values: pd.Series) -> pd.Series:
    """Which values are the least, but for rounding."""
    return values <= values.min() + 1e-9 * abs(values.min())


def _leaders(rows: pd.DataFrame) -> list[str]:
    """The methods with the lowest mean, among those that were feasible most often."""
    share = rows["feasible_runs"] / rows["runs"]
    reliable = rows[share == share.max()]
    return list(reliable["method"][_least(reliable["mean"])])


def _comparison_verdict(comparison: Comparison, leaders: dict[str, list[str]]) -> str:
    if not leaders:
        return "No run found a feasible schedule."
    if len(comparison.problems) > 1:
        wins = Counter(method for methods in leaders.values() for method in methods)
        tally = ", ".join(f"{name} on {counted(n, 'case')}" for name, n in wins.most_common())
        return f"Best on average: {tally}."
    (methods,) = leaders.values()
    if len(methods) > 1:
        return f"Best on average: {' and '.join(methods)}, which tie."
    rivals = comparison.runs["method"].nunique() - 1
    if not rivals:
        return f"{methods[0]} averages {number(comparison.summary['mean'].iloc[0])}."
    beaten = int((comparison.tests["better"] == methods[0]).sum())
    return (
        f"Best on average: {methods[0]}. The rank test confirms its lead over "
        f"{beaten} of {counted(rivals, 'other method')}."
    )


def _failures(comparison: Comparison) -> list[str]:
    failed = comparison.runs.dropna(subset="error").groupby(["case", "method"], sort=False)
    return [
        f"{counted(len(errors), 'run')} of {method} on {case} failed: {errors.iloc[0]}"
        for (case, method), errors in failed["error"]
    ]


def comparison_tables(comparison: Comparison) -> tuple[Table, Table]:
    """The summary and the rank tests."""
    summary, tests = summary_table(comparison.summary), rank_table(comparison.tests)
    return Table(*summary), Table(*tests)
