"""A result on the terminal. The verdict comes last, where the eye is when the command ends."""

from dedreport import verdict, wording
from dedreport.console.fitting import print_fitted, say_wrapped
from dedreport.data.result import ResultData
from dedreport.tables import Table, grid
from dedreport.tables.schedule import schedule_tables
from dedreport.terminal import say

_ALL = "--json or --out FILE.xlsx gives them all."
_MOST_LINKS, _MOST_BUSES = 15, 10
_MOST_PERIODS = 48
_MOST_UNITS_ACROSS = 20
_MOST_UNITS_DOWN = 150  # a single period has a row for each unit


def print_result(result: ResultData) -> None:
    problem = result.problem
    heading = f"{problem.name or 'Case'}: {wording.size_of(problem)}"
    say_wrapped(f"{heading}. {wording.measures(result)}." if result.feasible else heading)
    most_rows = _MOST_UNITS_DOWN if problem.periods == 1 else _MOST_PERIODS
    for table in schedule_tables(result, most_rows, _MOST_UNITS_ACROSS):
        print_fitted(table, "--out or --json gives the whole schedule.")
    for caveat in wording.price_caveats(result):
        say_wrapped(caveat)
    if result.feasible and problem.buses:
        _print_grid(result)
    say()
    say_wrapped(verdict.verdict(result))
    published, footnotes = verdict.published_facts(result)
    facts = verdict.headline_facts(result) + published + verdict.run_facts(result)
    width = max(len(fact.value) for fact in facts)
    for label, value, remark in facts:
        say(f"  {label:<11}  {value:>{width}}  {remark}".rstrip())
    if footnotes:
        say()
    for footnote in footnotes:
        say_wrapped(footnote)


def _print_grid(result: ResultData) -> None:
    if result.problem.periods == 1 and result.problem.lines:
        _print_captioned(grid.FLOWS, grid.flow_table(result, _MOST_LINKS), _ALL)
    binding = grid.binding_table(result, _MOST_LINKS)
    _print_captioned(grid.binding_caption(result, binding), binding, "--report lists more.")
    if grid.prices_differ(result):
        prices = grid.bus_price_table(result, _MOST_BUSES)
        _print_captioned(f"{grid.bus_price_caption(result)}.", prices, _ALL)


def _print_captioned(caption: str, table: Table, advice: str) -> None:
    say()
    say_wrapped(caption)
    if table.rows:
        print_fitted(table, advice)
