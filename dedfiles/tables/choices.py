"""What the user says about the columns: ``--column "HEADING=FIELD"``, and ``--abc``."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import groupby

from dedfiles.cells.grid import Grid
from dedfiles.faults import attempt, report
from dedfiles.tables.labels.fields import NUMBERED, all_fields, fields_of, lexicon
from dedfiles.tables.labels.headings import Heading, squashed
from dedfiles.tables.labels.measures import parse
from dedmodel.errors import InputError, located, unknown

IGNORE = "ignore"
TITLE = "table"  # "table:Sheet2=demand" says what a sheet or a file is
ORDERS = {"a+bP+cP2": ("c0", "c1", "c2"), "aP2+bP+c": ("c2", "c1", "c0")}

Columns = Mapping[str, str] | Iterable[str] | None

_TARGET = re.compile(r"([^()]*?)\s*(?:\((.*)\))?(?:\s+or\s+(\S.*))?")
_POSITION = re.compile(r"#(\d{1,7})")
_ROWS = re.compile(r"(?:row|column)s? ((?:\d{1,7}(?:-\d{1,7})?,? ?)+)")


@dataclass
class Choice:
    text: str
    table: str  # "" for any
    heading: str
    field: str
    measure: str
    fallback: str  # what an empty or unreadable cell stands for
    number: int  # of a numbered field
    used: bool = False

    def fits(self, table: str, heading: Heading, position: int | None) -> bool:
        if self.table not in ("", table) or self.field not in (IGNORE, *fields_of(table)):
            return False
        if found := _POSITION.fullmatch(self.heading):
            is_units = self.field in (IGNORE, *fields_of("units"))
            meant = self.table or ("units" if is_units else table)
            return int(found[1]) == position and meant == table
        if "*" in self.heading and self.heading != heading.text:
            pattern = self.heading.casefold().replace("[", "[[]")
            return self.heading != "*" and fnmatchcase(heading.text.casefold(), pattern)
        return squashed(self.heading) in (squashed(heading.text), heading.key or None)


class Choices:
    """The options of one reading. With `trusted`, dedkit wrote the tables: no value is doubted."""

    def __init__(self, columns: Columns = None, abc: object = None) -> None:
        self.order = _order_named(abc)
        self.trusted = False
        self.all: list[Choice] = []
        for heading, target in dict(_pairs(columns)).items():  # of two for a heading, the later
            with attempt(), located(f"--column {f'{heading}={target}'!r}"):
                self.all.append(_choice(heading, target))

    def of(self, table: str, heading: Heading, position: int | None = None) -> Choice | None:
        """The choice for a column. One that spells the heading out comes before a pattern."""
        fitting = (choice for choice in self.all if choice.fits(table, heading, position))
        return min(
            fitting, key=lambda c: ("*" in c.heading, c.heading != heading.text), default=None
        )

    def for_the_rest(self, table: str) -> Choice | None:
        """The choice "*", which takes the columns that stand for no field."""
        for choice in self.all:
            known = choice.field in (IGNORE, *fields_of(table))
            if choice.heading == "*" and choice.table in ("", table) and known:
                choice.used = True
                return choice
        return None

    def left_out(self, table: str, numbers: Sequence[int]) -> set[int]:
        """The places among `numbers` of the rows that a choice such as "rows 5-7" ignores."""
        places = set()
        for choice in self.all:
            found = _ROWS.fullmatch(choice.heading)
            if found and choice.field == IGNORE and (choice.table or "units") == table:
                for first, last in re.findall(r"(\d+)-?(\d*)", found[1]):
                    span = range(int(first), int(last or first) + 1)
                    places |= (own := {k for k, number in enumerate(numbers) if number in span})
                    choice.used |= bool(own)
        return places

    def of_title(self, title: str) -> str | None:
        for choice in self.all:
            stems = (squashed(title), squashed(title.rpartition(".")[0]) or None)
            if choice.table == TITLE and squashed(choice.heading) in stems:
                choice.used = True
                return choice.field
        return None

    def report_unused(self) -> None:
        for choice in self.all:
            if not choice.used:
                what = "sheet or file" if choice.table == TITLE else "column"
                able = "" if choice.field == IGNORE else f" that could be {choice.field}"
                message = f"found no {what} {choice.heading!r}{able}"
                report(InputError(f"--column {choice.text!r}: {message}"))


def option(heading: str, target: str) -> str:
    """The flag, quoted so that a shell leaves it as it is."""
    text = f"{heading}={target}"
    if re.search(r'["`!\\]|\$[\w{($#@*?-]', text):
        return "--column '" + text.replace("'", "'\\''") + "'"
    return f'--column "{text}"'


def scoped(table: str, heading: str) -> str:
    """A position means one in the table of units, unless another table's name comes first."""
    return heading if table == "units" else f"{table}:{heading}"


def without_rows(table: str, grid: Grid, rows: Sequence[int]) -> str:
    """The flag that leaves out these rows of the grid."""
    numbers = enumerate(sorted({grid.row_numbers[row] for row in rows}))
    runs = ([n for _, n in run] for _, run in groupby(numbers, lambda pair: pair[1] - pair[0]))
    spans = ",".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
    word = ("column" if grid.transposed else "row") + "s" * (len(rows) > 1)
    return option(scoped(table, f"{word} {spans}"), IGNORE)


def _pairs(columns: Columns) -> list[tuple[str, str]]:
    if isinstance(columns, Mapping):
        return [(str(heading), str(target)) for heading, target in columns.items()]
    texts = [columns] if isinstance(columns, str) else columns or ()
    if not isinstance(texts, Iterable):
        raise InputError(f"columns must be a dict from headings to fields (got {columns!r})")
    pairs = [str(text).rpartition("=") for text in texts]
    for heading, equals, target in pairs:
        if not (heading.strip() and equals):
            raise InputError(f"--column {heading + equals + target!r} should be HEADING=FIELD")
    return [(heading, target) for heading, _, target in pairs]


def _choice(heading: str, target: str) -> Choice:
    text, tables = f"{heading}={target}", lexicon()["tables"]
    table, colon, rest = heading.partition(":")
    table, heading = (table, rest) if colon and table in (*tables, TITLE) else ("", heading)
    if len(target) > 200 or not (found := _TARGET.fullmatch(target.strip())):
        raise InputError("write the field as in 'ramp', 'ramp (%/min)' or 'p_min (MW) or 0'")
    name, measure, fallback = (part or "" for part in found.groups())
    if table == TITLE:
        known = list(tables)
    else:
        known = list(fields_of(table)) if table else [field.name for _, field in all_fields()]
    by_key = {squashed(field.replace(NUMBERED, "0")): field for field in (*known, IGNORE)}
    number = re.search(r"\d{1,4}$", name)
    field = by_key.get(squashed(name)) or by_key.get(re.sub(r"\d+$", "0", squashed(name)))
    if field is None or (number and field[-1] not in (NUMBERED, number[0][-1])):
        raise unknown("table" if table == TITLE else "field", name, (*known, IGNORE))
    if measure and not parse(measure):
        raise InputError(f"{measure!r} is not a measure, such as MW, %/min or $/MWh")
    place = int(number[0]) if number else 0
    return Choice(text, table, " ".join(heading.split()), field, measure, fallback, place)


def _order_named(abc: object) -> str | None:
    if abc is None:
        return None
    spelling = "".join(c for c in str(abc).lower().replace("²", "2") if c not in " *^")
    for order in ORDERS:
        if spelling == order.lower():
            return order
    raise InputError(f"abc must be {' or '.join(map(repr, ORDERS))} (got {abc!r})")
