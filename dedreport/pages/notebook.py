"""How answers display in a notebook: the verdict and a short table, in the notebook's colours."""

from dedreport.data.front import FrontData
from dedreport.data.result import ResultData
from dedreport.pages.layout import notebook_html
from dedreport.pages.summaries import front_summary, result_summary
from dedreport.tables.front import front_table
from dedreport.tables.schedule import schedule_tables
from dedreport.wording import price_caveats


def result_html(result: ResultData) -> str:
    summary = result_summary(result)
    tables = schedule_tables(result, most_rows=24, most_units=15)
    notes = price_caveats(result) + list(summary.notes)
    return notebook_html(summary._replace(tables=tables, notes=notes))


def front_html(front: FrontData) -> str:
    return notebook_html(front_summary(front)._replace(tables=[front_table(front)]))
