"""A result on the terminal. The verdict comes last, where the eye is when the command ends."""

import shutil
import sys
import textwrap
from collections.abc import Iterator

from rich.cells import cell_len

from dedreport import wording
from dedreport.data.result import ResultData
from dedreport.tables import Table, schedule_tables
from dedreport.terminal import plain, print_table, say

_MOST_PERIODS = 48
_MOST_UNITS_ACROSS = 20
_MOST_UNITS_DOWN = 150  # a single period has a row for each unit


def print_result(result: ResultData) -> None:
    problem = result.problem
    heading = f"{problem.name or 'Case'}: {wording.size_of(problem)}"
    say(f"{heading}. {wording.measures(result)}." if result.feasible else heading)
    most_rows = _MOST_UNITS_DOWN if problem.periods == 1 else _MOST_PERIODS
    for table in schedule_tables(result, most_rows, _MOST_UNITS_ACROSS):
        for part in _fitted(table):
            say()
            print_table(part.header, part.rows, table.left)
        if table.omitted:
            _say_wrapped(f"Not shown: {table.omitted}. --out or --json gives the whole schedule.")
    if result.prices_are_local:
        _say_wrapped(wording.LOCAL_PRICES)
    say()
    _say_wrapped(wording.verdict(result))
    published, footnotes = wording.published_facts(result)
    facts = wording.headline_facts(result) + published + wording.run_facts(result)
    width = max(len(fact.value) for fact in facts)
    for label, value, remark in facts:
        say(f"  {label:<11}  {value:>{width}}  {remark}".rstrip())
    if footnotes:
        say()
    for footnote in footnotes:
        _say_wrapped(footnote)


def _width() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize


def _say_wrapped(text: str) -> None:
    for line in textwrap.wrap(plain(text), _width()):
        say(line)


def _fitted(table: Table) -> Iterator[Table]:
    """The table in parts that are no wider than the terminal, each with the labels."""
    labels, *columns = zip(table.header, *table.rows, strict=True)
    parts, used, room = [[labels]], 0, _width() - _breadth(labels)
    for column in columns:
        needed = _breadth(column) + 2
        if used and used + needed > room:
            parts.append([labels])
            used = 0
        parts[-1].append(column)
        used += needed
    for part in parts:
        header, *rows = map(list, zip(*part, strict=True))
        yield Table(header, rows)


def _breadth(column: tuple[str, ...]) -> int:
    return max(cell_len(plain(cell)) for cell in column)
