"""How results display in a notebook: the verdict and a short table, in the notebook's colours."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dedkit.result import Result
from dedreport.pages import summaries
from dedreport.pages.layout import render
from dedreport.tables import schedule_tables
from dedreport.wording import LOCAL_PRICES

if TYPE_CHECKING:
    from dedkit.comparing.comparison import Comparison
    from dedkit.front import ParetoFront


def result_html(result: Result) -> str:
    summary = summaries.result_summary(result)
    tables = schedule_tables(result, most_rows=24, most_units=15)
    notes = [LOCAL_PRICES] * result.prices_are_local + list(summary.notes)
    return render("notebook.html", summary._replace(tables=tables, notes=notes))


def front_html(front: ParetoFront) -> str:
    tables = [summaries.front_table(front)]
    return render("notebook.html", summaries.front_summary(front)._replace(tables=tables))


def comparison_html(comparison: Comparison) -> str:
    tables = summaries.comparison_tables(comparison)
    return render("notebook.html", summaries.comparison_summary(comparison)._replace(tables=tables))
