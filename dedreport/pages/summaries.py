"""The verdict and the headline figures of a result, a Pareto front and a comparison."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from dedkit.result import Result
from dedreport import wording
from dedreport.pages.layout import Summary
from dedreport.tables import Table
from dedreport.wording import Fact, counted, number

if TYPE_CHECKING:
    import pandas as pd

    from dedkit.comparing.comparison import Comparison
    from dedkit.front import ParetoFront

_INTERRUPTED = "The work was interrupted; this is what had been found by then."


def result_summary(result: Result) -> Summary:
    published, footnotes = wording.published_facts(result)
    return Summary(
        title=result.problem.name or "Dispatch",
        subtitle=wording.size_of(result.problem),
        verdict=wording.verdict(result),
        tone="good" if result.feasible else "bad" if result.status == "infeasible" else "doubtful",
        facts=wording.headline_facts(result) + published + wording.run_facts(result),
        notes=[_INTERRUPTED] * result.interrupted + [*result.notes, *footnotes],
    )


def front_summary(front: ParetoFront) -> Summary:
    title, size = front.problem.name or "Pareto front", wording.size_of(front.problem)
    notes = [_INTERRUPTED] * front.interrupted + [note for p in front for note in p.notes]
    facts = [Fact("Time", f"{front.seconds:,.2f} s")]
    if (best := front.compromise) is None:
        return Summary(title, size, f"No schedule: {front.reason}.", "bad", facts, notes)
    verdict = (
        f"{counted(len(front), 'feasible, non-dominated schedule')}. The best compromise "
        f"costs {number(best.cost)} and emits {number(best.emission)}."
    )
    cheapest, cleanest = front[0], front[-1]
    facts[:0] = [
        Fact("Cheapest", number(cheapest.cost), f"emits {number(cheapest.emission)}"),
        Fact("Cleanest", number(cleanest.emission), f"costs {number(cleanest.cost)}"),
        wording.AUDIT_PASSED,
    ]
    return Summary(title, size, verdict, "good", facts, list(dict.fromkeys(notes)))


def front_table(front: ParetoFront) -> Table:
    smallest = front.table[["cost", "emission"]].abs().min().fillna(0)
    for_cost, for_emission = (f",.{wording.decimals_for(size, 6)}f" for size in smallest)
    rows = [
        [str(k), f"{cost:{for_cost}}", f"{emission:{for_emission}}", "best compromise" * marked]
        for k, (cost, emission, marked) in enumerate(front.table.itertuples(index=False), 1)
    ]
    return Table(["point", "cost", "emission", ""], rows, left=[3])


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
        notes=[_INTERRUPTED] * comparison.interrupted + _failures(comparison),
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
    from dedreport.comparison.tables import rank_table, summary_table

    summary, tests = summary_table(comparison.summary), rank_table(comparison.tests)
    return Table(*summary), Table(*tests)
