"""Cost columns headed by bare letters, which papers use in different orders."""

import re

from dedfiles.faults import report
from dedfiles.tables.choices import ORDERS
from dedfiles.tables.column import Column
from dedfiles.tables.labels.measures import Measure, parse
from dedfiles.tables.table import Table

_VALVE_LETTERS = (["e", "f"], ["d", "e"])
_SYMBOL = re.compile(r"(alpha|beta|gamma)i?|[abck]\d")


def name_letters(table: Table) -> None:
    """Give the columns a to f the fields that they stand for, or refuse to guess."""
    _name_symbols(table)
    letters, valves = table.all(*"abc"), sorted(table.all(*"def"), key=lambda c: c.role)
    if letters and (order := _settled(table, letters)):
        _rename(table, letters, [ORDERS[order]["abc".index(c.role)] for c in letters])
    elif letters:
        table.withdraw(*letters)
    roles = [column.role for column in valves]
    if valves and roles in _VALVE_LETTERS and (letters or "c1" in table):
        _rename(table, valves, ["valve_amp", "valve_freq"])
        table.grid.notice(f"read {roles[0]} as valve_amp and {roles[1]} as valve_freq")
    elif valves:
        report(
            valves[0].error(
                f"{', '.join(roles)} may be valve-point or emission coefficients; say which of "
                f"valve_amp, valve_freq, e0, e1 and e2 each is, as in {valves[0].fix('valve_amp')}"
            )
        )
        table.withdraw(*valves)


def _name_symbols(table: Table) -> None:
    """Take "beta ($/MWh)" and a lone "C ($/MWh)" by their measures; ask about three without."""
    letters = table.all(*"abc")
    symbols = [column for column in table.spare() if _SYMBOL.fullmatch(column.heading.key)]
    for column in (*symbols, *(letters if len(letters) == 1 else ())):
        measure = parse(column.heading.measure) or Measure()
        if measure.kind == "money" and (field := f"c{measure.power}") in table.absent():
            table.assign(column, field)
    given = table.all("c0", "c1", "c2")
    counted = [
        column for column in given if column.heading.key in ("c1", "c2") and not column.chosen
    ]
    unknown = [column for column in symbols if not column.field]
    if unknown and len(unknown + counted) == 3 and given == counted and not letters:
        by_size = sorted(unknown + counted, key=Column.size, reverse=True)
        fixes = " ".join(column.fix(f"c{power}") for power, column in enumerate(by_size))
        message = (
            f"{', '.join(column.label for column in by_size)} may be cost or emission. "
            f"If the cost is c0 + c1 P + c2 P^2 as their sizes suggest, give {fixes}; "
            "emission is e0, e1 and e2"
        )
        report(table.grid.error(message))
        table.withdraw(*by_size)


def _settled(table: Table, letters: list[Column]) -> str | None:
    """The order that the option picks, or the only one that the headings' measures allow."""
    powers = {column.role: _power_of_output(column.measure) for column in letters}
    possible = [
        name
        for name, fields in ORDERS.items()
        if all(p is None or fields["abc".index(x)] == f"c{p}" for x, p in powers.items())
        and not any(fields["abc".index(x)] in table for x in powers)
    ]
    order, listed = table.choices.order, ", ".join(powers)
    if order in possible or (order is None and len(possible) == 1):
        return order or possible[0]
    if len(possible) < len(ORDERS):
        message = (
            f"the headings of {listed}, with their measures and the other columns, contradict "
            f"{order or 'both orders'}; say which of c0, c1 and c2 each is, as in "
            f"{letters[0].fix('c0')}"
        )
    else:
        message = (
            f"the columns {listed} are ambiguous: the cost is a + b*P + c*P^2 in some papers and "
            "a*P^2 + b*P + c in others. Pick one with --abc 'a+bP+cP2' or --abc 'aP2+bP+c' "
            "(abc= in Python)"
        )
    report(table.grid.error(message))
    return None


def _power_of_output(text: str) -> int | None:
    """The power of P that a cost coefficient multiplies, if its measure shows that."""
    return measure.power if (measure := parse(text)) else None


def _rename(table: Table, columns: list[Column], fields: list[str]) -> None:
    for column, field in zip(columns, fields, strict=True):
        if field in table:
            column.refuse(f"this and {table[field].label} both give {field}")
        else:
            table.assign(column, field)
