"""A comparison on the terminal."""

from dedreport.comparison.sections import findings
from dedreport.console.fitting import say_wrapped
from dedreport.data.comparison import ComparisonData
from dedreport.terminal import print_table, say


def print_comparison(comparison: ComparisonData) -> None:
    for number, section in enumerate(findings(comparison)):
        if number:
            say()
        for table in section.tables:
            print_table(table.header, table.rows, table.left)
        for paragraph in section.paragraphs:
            say_wrapped(paragraph)
