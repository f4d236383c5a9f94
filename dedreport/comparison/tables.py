"""The figures of a comparison as tables of text."""

from typing import Any

import pandas as pd

from dedreport.data.comparison import ComparisonData
from dedreport.tables import Table
from dedreport.wording import decimals_for, number

_MISSING = "-"


def summary_table(summary: pd.DataFrame) -> Table:
    smallest = min(summary["best"].dropna().abs(), default=0.0)
    amount = f"{{:,.{decimals_for(smallest, digits=7)}f}}"
    columns = {
        "case": summary["case"],
        "method": summary["method"],
        **{name: _shown(summary[name], amount) for name in ("best", "mean", "worst", "std")},
        "feasible": summary["feasible_runs"].astype(str) + "/" + summary["runs"].astype(str),
        "seconds": _shown(summary["seconds"], "{:,.2f}"),
        "evaluations": _shown(summary["evaluations"], "{:,.0f}"),
        "above best": _shown(summary["percent_above_best"], "{:.4f}%"),
        "above bound": _shown(summary["percent_above_bound"], "{:.4f}%"),
    }
    return _table(columns, words=("case", "method"))


def rank_table(tests: pd.DataFrame) -> Table:
    columns = {
        **{name: tests[name] for name in ("case", "method", "against")},
        "p": _shown(tests["p_value"], "{:.3g}"),
        "p (Holm)": _shown(tests["p_adjusted"], "{:.3g}"),
        "better": _shown(tests["better"], "{}"),
    }
    return _table(columns, words=("case", "method", "against", "better"))


def mean_rank_table(ranks: pd.DataFrame) -> Table:
    columns = {"method": ranks["method"], "mean rank": _shown(ranks["mean_rank"], "{:.2f}")}
    return _table(columns, words=("method",))


def reference_table(comparison: ComparisonData) -> Table:
    """Each case's best run, beside the proven bound and the published cost."""
    best = comparison.summary.groupby("case")["best"].min()
    rows = []
    for case in comparison.problems:
        published = comparison.published.get(case)
        figures = best.get(case), comparison.lower_bounds.get(case)
        rows.append([case, *map(number, figures), f"{published.cost:,.12g}" if published else "-"])
    width = 4 if comparison.published else 3
    header = ["case", "best run", "proven bound", "published cost"]
    return Table(header[:width], [row[:width] for row in rows], left=[0])


def _shown(values: pd.Series, pattern: str) -> list[str]:
    return [_MISSING if pd.isna(value) else pattern.format(value) for value in values]


def _table(columns: dict[str, Any], words: tuple[str, ...]) -> Table:
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table(list(columns), rows, [k for k, name in enumerate(columns) if name in words])
