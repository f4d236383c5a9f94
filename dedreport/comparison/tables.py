"""The summary and the rank tests as text, for the terminal, Markdown and LaTeX."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from dedreport.wording import decimals_for

_MISSING = "-"
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, these would be read as arguments of the line break before them.
    "[": "{[}",
    "*": "{*}",
}


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    left: list[int]  # the columns that hold words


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
        "above best": _shown(summary["gap_to_best"], "{:.4%}"),
        "above bound": _shown(summary["gap_to_bound"], "{:.4%}"),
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


def markdown(summary: pd.DataFrame, tests: pd.DataFrame) -> str:
    return _both(_markdown, summary, tests)


def latex(summary: pd.DataFrame, tests: pd.DataFrame) -> str:
    return _both(_latex, summary, tests)


def _shown(values: pd.Series, pattern: str) -> list[str]:
    return [_MISSING if pd.isna(value) else pattern.format(value) for value in values]


def _table(columns: dict[str, Any], words: tuple[str, ...]) -> Table:
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table(list(columns), rows, [k for k, name in enumerate(columns) if name in words])


def _both(render: Callable[[Table], list[str]], summary: pd.DataFrame, tests: pd.DataFrame) -> str:
    tables = [summary_table(summary), *([rank_table(tests)] if len(tests) else [])]
    return "\n\n".join("\n".join(render(table)) for table in tables) + "\n"


def _one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _markdown(table: Table) -> list[str]:
    def line(cells: list[str]) -> str:
        escaped = (re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", _one_line(cell)) for cell in cells)
        return f"| {' | '.join(escaped)} |"

    rule = [":--" if k in table.left else "--:" for k in range(len(table.header))]
    return [line(cells) for cells in (table.header, rule, *table.rows)]


def _latex(table: Table) -> list[str]:
    def line(cells: list[str]) -> str:
        return " & ".join(_one_line(c).translate(str.maketrans(_LATEX)) for c in cells) + r" \\"

    alignment = "".join("l" if k in table.left else "r" for k in range(len(table.header)))
    body = [r"\hline", line(table.header), r"\hline", *map(line, table.rows), r"\hline"]
    return [rf"\begin{{tabular}}{{{alignment}}}", *body, r"\end{tabular}"]
