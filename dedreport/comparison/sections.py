"""What is said of a comparison, the same in the report, in Markdown and in LaTeX."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from dedreport.comparison import tables
from dedreport.data.comparison import ComparisonData, Setup
from dedreport.data.statistics import SIGNIFICANCE
from dedreport.pages.layout import Section
from dedreport.verdict import has_reservations, verdict
from dedreport.wording import counted, number, objective_name

_RANK_TESTS = "Mann-Whitney rank tests; 'better' holds at the 5 % level after Holm's correction."
_FEW_CASES = 10  # below this, Friedman's statistic follows the chi-squared law only roughly


def findings(comparison: ComparisonData) -> Iterator[Section]:
    words = (
        f"The {objective_name(comparison.objective)} of the feasible runs. The last two columns "
        "show the mean as a percentage above the case's best run, and above its proven bound."
    )
    summary = tables.summary_table(comparison.summary)
    yield Section(
        "Summary", [words, *_repairs(comparison), *_reservations(comparison)], tables=[summary]
    )
    if comparison.lower_bounds or comparison.published:
        sources = list(_sources(comparison))
        yield Section("Reference costs", sources, tables=[tables.reference_table(comparison)])
    if len(comparison.tests):
        yield Section("Rank tests", [_RANK_TESTS], tables=[tables.rank_table(comparison.tests)])
    if len(ranks := comparison.ranks):
        words = _friedman(*ranks.iloc[0][["cases", "statistic", "p_value"]])
        yield Section("Mean ranks", [words], tables=[tables.mean_rank_table(ranks)])


def setup_sections(setup: Setup) -> Iterator[Section]:
    """Its last sentence leads up to `setup.command`, which each format sets in its own way."""
    if not setup.command:
        return
    seeds, (*earlier, version) = setup.seeds, setup.versions
    used = f"the seeds {seeds[0]} to {seeds[-1]}" if len(seeds) > 1 else f"the seed {seeds[0]}"
    words = [f"Each method ran on one thread with {used}, in dedkit {version}."]
    if earlier:
        words[0] += f" Resumed runs may come from dedkit {' or '.join(earlier)}."
    for method, parameters in setup.parameters.items():
        listed = ", ".join(f"{k} = {v}" for k, v in parameters.items() if k != "evaluations")
        budget = _budget(setup.time_limit, parameters)
        words.append(f"Method {method}: {budget}" + (f"; {listed}." if listed else "."))
    varies = " (with a time limit, the results vary with the machine)" * bool(setup.time_limit)
    yield Section("How to repeat this", [*words, f"This repeats the comparison{varies}:"])


def run_remarks(comparison: ComparisonData) -> list[str]:
    """Runs and internal checks that failed, and methods that found nothing."""
    remarks = list(comparison.faults)
    for (case, method), runs in comparison.runs.groupby(["case", "method"], sort=False):
        best, errors = comparison.best.get((str(case), str(method))), runs["error"].dropna()
        if len(errors):
            share = f"{len(errors)} of {counted(len(runs), 'run')}"
            remarks.append(f"{share} of {method} on {case} failed: {errors.iloc[0]}")
        if best and not best.feasible:
            remarks.append(f"{method} has no schedule for {case}: {best.reason}")
    return remarks


def _budget(time_limit: float | None, parameters: Mapping[str, Any]) -> str:
    limits = [
        counted(parameters[k], k[:-1]) for k in ("evaluations", "iterations") if k in parameters
    ]
    limits += [] if time_limit is None else [f"{time_limit:g} s"]
    return f"at most {' and '.join(limits)} a run" if limits else "its usual fixed work"


def _repairs(comparison: ComparisonData) -> Iterator[str]:
    for (case, method), runs in comparison.runs.groupby(["case", "method"], sort=False):
        if len(sizes := runs.get("violation_before_repair", pd.Series()).dropna()):
            yield (
                f"{len(sizes)} of {counted(len(runs), 'run')} of {method} on {case} ended up to "
                f"{sizes.max():.3g} MW infeasible; their costs are those after one final repair."
            )


def _reservations(comparison: ComparisonData) -> Iterator[str]:
    """What the costs of a case do not show: a grid that was left out, or load that is shed."""
    for case in comparison.problems:
        found = [best for (own, _), best in comparison.best.items() if own == case]
        feasible = (result for result in found if result.feasible)
        best = min(feasible, key=lambda result: result.objective_value or 0.0, default=None)
        if best and has_reservations(best):
            yield f"The best run on {case}: {verdict(best)}"


def _sources(comparison: ComparisonData) -> Iterator[str]:
    for case, published in comparison.published.items():
        words = f"Source of the published cost of {case}: {published.source}."
        if published.repriced is not None:
            words += (
                " It is not comparable with our costs, since the paper's own schedule costs "
                f"{number(published.repriced)} on this data."
            )
        yield words


def _friedman(cases: int, statistic: float, p_value: float) -> str:
    finding = "the methods differ" if p_value < SIGNIFICANCE else "the order may be chance"
    return (
        f"On each of {cases} cases, the methods are ranked by how often they are feasible and "
        f"then by their mean; 1 is best. Friedman's test gives a statistic of {statistic:.2f} and "
        f"p = {p_value:.3g}, so at the 5 % level {finding}."
    ) + " With so few cases, p is only approximate." * bool(cases < _FEW_CASES)
