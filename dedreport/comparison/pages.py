"""A comparison as a report, and in a notebook."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import pandas as pd

from dedfiles.atomic import PathLike
from dedreport import wording
from dedreport.comparison import sections
from dedreport.comparison.sections import run_remarks
from dedreport.data.comparison import ComparisonData
from dedreport.data.statistics import standings
from dedreport.pages.layout import Section, Summary, notebook_html, write_page
from dedreport.pages.pictures import picture
from dedreport.pages.summaries import INTERRUPTED
from dedreport.plots.comparison import plot_comparison, plot_methods_converging
from dedreport.wording import Fact, counted, number

_PICTURES = (
    "Each dot is a feasible run, on a box of the quartiles and the median. The curves follow "
    "the best objective so far: a line for each method's median run, and a band for the middle "
    "half of its runs."
)


def write_comparison_report(comparison: ComparisonData, path: PathLike) -> None:
    parts = [*sections.findings(comparison), *_pictures(comparison)]
    for setup in sections.setup_sections(comparison.setup):
        parts.append(setup._replace(paragraphs=[*setup.paragraphs, comparison.setup.command]))
    write_page(path, _summary(comparison), parts)


def comparison_html(comparison: ComparisonData) -> str:
    tables = [table for section in sections.findings(comparison) for table in section.tables]
    return notebook_html(_summary(comparison)._replace(tables=tables))


def _pictures(comparison: ComparisonData) -> Iterator[Section]:
    curves = comparison.convergence.dropna(subset="median")
    for case, rows in comparison.summary.groupby("case", sort=False):
        if rows["feasible_runs"].any():
            boxes = partial(plot_comparison, case=str(case))
            images = [picture("A box for each method", boxes, comparison, 1.2 + 0.5 * len(rows))]
            for against in sorted(set(curves["against"][curves["case"] == case])):
                plot = partial(plot_methods_converging, against=against, case=str(case))
                images.append(picture(f"Convergence against {against}", plot, comparison, 3.6))
            yield Section(f"Runs on {case}", [_PICTURES], images)


def _summary(comparison: ComparisonData) -> Summary:
    runs, summary = comparison.runs, comparison.summary
    objective = wording.objective_name(comparison.objective)
    feasible = int(summary["feasible_runs"].sum())
    facts = [Fact("Feasible runs", f"{feasible:,} of {len(runs):,}", "by the audit")]
    leaders = {}
    for case, rows in summary.dropna(subset="best").groupby("case", sort=False):
        leaders[str(case)] = list(rows["method"][standings(rows) == 1])
        by = ", ".join(rows["method"][_least(rows["best"])])
        facts.append(Fact(f"Best on {case}", number(rows["best"].min()), f"by {by}"))
    if len(comparison.problems) == 1:
        facts += [
            Fact("Lower bound", number(b), "proven") for b in comparison.lower_bounds.values()
        ]
    remarks = run_remarks(comparison) + _notes(comparison)
    return Summary(
        title=", ".join(comparison.problems),
        subtitle=f"{counted(runs['method'].nunique(), 'method')}, minimising {objective}",
        verdict=_verdict(comparison, leaders),
        tone="bad" if not feasible else "doubtful" if comparison.interrupted else "good",
        facts=facts,
        cautions=[INTERRUPTED] * comparison.interrupted + remarks,
    )


def _notes(comparison: ComparisonData) -> list[str]:
    """What the readers had to say about the input."""
    return [f"{case}: {n}" for case, own in comparison.problems.items() for n in own.reading.notes]


def _least(values: pd.Series) -> pd.Series:
    """Which values are the least, but for rounding."""
    return values <= values.min() + 1e-9 * abs(values.min())


def _verdict(comparison: ComparisonData, leaders: dict[str, list[str]]) -> str:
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
        f"{beaten} of {counted(rivals, 'other method')}"
    ) + ("." if beaten else ", so it may be chance.")
