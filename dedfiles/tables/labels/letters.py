"""Cost columns headed by bare letters, which papers use in different orders."""

from dedfiles.tables.labels.measures import power_of_output
from dedfiles.tables.table import Table
from dedmodel.errors import InputError

ORDERS = {"a+bP+cP2": ("c0", "c1", "c2"), "aP2+bP+c": ("c2", "c1", "c0")}

_VALVE_LETTERS = (["e", "f"], ["d", "e"])


def order_named(abc: object) -> str | None:
    """The key of `ORDERS` that a user's option stands for."""
    if abc is None:
        return None
    spelling = "".join(c for c in str(abc).lower().replace("²", "2") if c not in " *^")
    for order in ORDERS:
        if spelling == order.lower():
            return order
    raise InputError(f"abc must be {' or '.join(map(repr, ORDERS))} (got {abc!r})")


def name_letters(table: Table, order: str | None) -> None:
    """Give the columns a to f the fields that they stand for, or refuse to guess."""
    if letters := [letter for letter in "abc" if letter in table.columns]:
        fields = dict(zip("abc", ORDERS[_settled(table, letters, order)], strict=True))
        _rename(table, {letter: fields[letter] for letter in letters})
    valves = [letter for letter in "def" if letter in table.columns]
    if valves and not (letters and valves in _VALVE_LETTERS):
        raise table.error(
            f"{', '.join(valves)} may be valve-point or emission coefficients; head them "
            "valve_amp and valve_freq, or e0, e1 and e2",
            None,
            valves[0],
        )
    if valves:
        _rename(table, dict(zip(valves, ("valve_amp", "valve_freq"), strict=True)))
        table.grid.notice(f"read {valves[0]} as valve_amp and {valves[1]} as valve_freq")


def _settled(table: Table, letters: list[str], order: str | None) -> str:
    """The order that the option picks, or the only one that the headings' measures allow."""
    powers = {x: power_of_output(table.headings[table.columns[x]].measure) for x in letters}
    possible = [
        name
        for name, fields in ORDERS.items()
        if all(p is None or fields["abc".index(x)] == f"c{p}" for x, p in powers.items())
    ]
    if order in possible:
        return order
    if order is None and len(possible) == 1:
        return possible[0]
    if len(possible) < len(ORDERS):
        raise table.grid.error(
            f"the units in the headings of {', '.join(letters)} contradict "
            f"{order or 'both orders'}; head the columns c0, c1 and c2"
        )
    raise table.grid.error(
        f"the columns {', '.join(letters)} are ambiguous: the cost is a + b*P + c*P^2 in some "
        "papers and a*P^2 + b*P + c in others. Pick one with --abc 'a+bP+cP2' or "
        "--abc 'aP2+bP+c' (abc= in Python), or head the columns c0, c1 and c2"
    )


def _rename(table: Table, fields: dict[str, str]) -> None:
    for letter, field in fields.items():
        if field in table.columns:
            raise table.error(f"this and another column both give {field}", None, letter)
        table.columns[field] = table.columns.pop(letter)
