"""One column of a table: its cells, what it stands for, and its values in dedkit's measures."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from dedfiles.cells.grid import UNCALCULATED, Cell, Grid, is_number, text_of
from dedfiles.cells.numbers import shortened
from dedfiles.faults import report
from dedfiles.tables.choices import IGNORE, option
from dedfiles.tables.labels.fields import NUMBERED, Field, word_list
from dedfiles.tables.labels.headings import Heading, squashed
from dedfiles.tables.labels.measures import Conversion, conversion, parse
from dedmodel.errors import InputError

Values = list[float | None]  # None where a cell takes the default, NaN where it is at fault
Bases = Mapping[str, Sequence[float | None]]  # for each row, the capacity or the price of a fuel
T = TypeVar("T")

NAN = float("nan")
RANGE = re.compile(r"\d\s*(?:[-\u2013,;]|to|\s)\s*\d")

_DASHES = ("-", "--", "\u2013", "\u2014")
_NONE = ("n/a", "na", "nan", "none", "null", "#n/a")
_UNLIMITED = ("inf", "infinity", "∞", "unlimited", "no limit", "+inf")
_QUANTITY = re.compile(r"([$€£¥₹]?)\s*([-+\u2212]?[\d.,' ]*\d(?:[eE][-+]?\d+)?)\s*(\D.{0,20})?")
_FORMULA = re.compile(r"\d\s*[*·\xd7]?\s*\(?[Ppx](?![a-fh-z])|[Pp]\w*\s*(\^|\*\*|²)")
_CELLS_SHOWN = 3


@dataclass(eq=False)
class Column:
    grid: Grid
    table: str
    index: int
    heading: Heading
    rows: list[int]  # shared with the table
    field: Field | None = None
    measure: str = ""
    fallback: str = ""
    number: int = 0  # of a numbered field
    chosen: bool = False  # by the user, whose word is not doubted
    set_aside: bool = False
    refused: bool = False
    named: bool = False  # headed by the name of a unit or a bus
    by_position: bool = False  # its heading would not single it out

    @property
    def cells(self) -> list[Cell]:
        rows, index = self.grid.rows, self.index
        return [rows[row][index] for row in self.rows]

    @property
    def texts(self) -> list[str]:
        return [text_of(cell) or self.fallback for cell in self.cells]

    @cached_property
    def filled(self) -> set[Cell]:
        """The distinct cells that say something."""
        return {cell for cell in set(self.cells) if not is_blank(cell)}

    @property
    def label(self) -> str:
        return repr(self.heading.text) if self.heading.text else f"column {self._position}"

    @property
    def role(self) -> str:
        """The field's name, as `--column` takes it."""
        return self.field.name.replace(NUMBERED, str(self.number)) if self.field else IGNORE

    @property
    def _position(self) -> int:
        return self.grid.column_numbers[self.index]

    def holds(self, kind: str) -> bool:
        """Whether the cells look like this kind of field."""
        if kind == "yes/no":
            return all(flag_of(cell) is not None for cell in self.filled)
        if kind in ("formula", "ranges"):
            pattern = _FORMULA if kind == "formula" else RANGE
            return any(pattern.search(text_of(c)) and not is_number(c) for c in self.filled)
        return any(map(is_quantity, self.filled)) != (kind == "text") or not self.filled

    def fix(self, target: str) -> str:
        """The option that reads this column as `target`."""
        prefix = "" if self.table == "units" else f"{self.table}:"
        if self.by_position or "*" in self.heading.text:
            return option(f"{prefix}#{self._position}", target)
        return option(self.heading.text, target)

    def error(self, message: str, row: int | None = None) -> InputError:
        """`row` counts the table's own rows from 0."""
        place = None if row is None else self.rows[row]
        return self.grid.error(message, place, self.index, self.heading.text)

    def refuse(self, reason: str, *targets: str) -> None:
        """Report the column, with the options that would settle it, and read it no further."""
        ignoring = f"leave it out, give {self.fix(IGNORE)}"
        advice = f"To {ignoring}; to use it, put its field in place of {IGNORE}"
        if targets:
            advice = f"To use it, give {' or '.join(map(self.fix, targets))}; to {ignoring}"
        report(self.error(f"{reason}{'' if reason[-1] in '.?' else '.'} {advice}"))
        self.field, self.set_aside, self.refused = None, True, True

    def numbers(
        self,
        bases: Bases | None = None,
        hours: float | None = None,
        *,
        required: bool = False,
        wanted: str = "",
    ) -> Values:
        """The values in the field's measure, or the `wanted` one. A period lasts `hours`."""
        assert self.field
        field, bases = self.field, bases or {}
        wanted = wanted or (field.measure if field.own_measure else "")
        try:
            usual = self.conversion(self.measure if self.filled else "", wanted, bases, hours)
        except InputError as error:
            others = [f"{self.role} ({field.own_measure})" if field.own_measure else self.role]
            others += [f"{self.role} (MW/period)"] * (field.measure == "MW/h")
            self.refuse(f"{error}", *others)
            return [NAN] * len(self.rows)

        def read(cell: Cell, row: int) -> float | None:
            try:
                value, (factor, of) = self.grid.value(cell), usual
            except InputError:
                if not self.fallback and self._takes_default(cell, required):
                    return None
                if not (found := _quantity(cell)):
                    raise
                value = self.grid.value(found[0])
                factor, of = self.conversion(self._with_own(found[1]), wanted, bases, hours)
            if not (of and value):
                return value * factor
            if (base := bases[of][row]) is None:
                raise InputError(f"needs a {'capacity' if of == 'share' else 'fuel price'}")
            return value * factor * base

        example = "0" if field.default != "no limit" else "1e9"
        return self.each(read, NAN, example)

    def flags(self, *, required: bool = False) -> list[bool | None]:
        def read(cell: Cell, row: int) -> bool | None:
            flag = flag_of(cell)
            if flag is None and (required or self.fallback or not is_blank(cell)):
                raise InputError(f"{shortened(text_of(cell))!r} is neither yes nor no")
            return flag

        return self.each(read, None, "yes")

    def each(self, read: Callable[[Cell, int], T], faulty: T, example: str = "") -> list[T]:
        """Read every cell, and report the first few that cannot be read."""
        values, faults = [], []
        for row, cell in enumerate(self.cells):
            try:
                values.append(read(cell, row))
            except InputError as error:
                try:
                    values.append(read(self.fallback, row) if self.fallback else faulty)
                except InputError:
                    raise self.error(f"cannot read {self.fallback!r}, given after 'or'") from None
                faults += [] if self.fallback else [(row, str(error))]
        for count, (row, message) in enumerate(faults[:_CELLS_SHOWN], 1):
            if count == len(faults[:_CELLS_SHOWN]):
                more = len(faults) - count
                message += f", as in {more:,} more rows" if more else ""
                if example and "never calculated" not in message:
                    role = f"{self.role} ({self.measure})" if self.measure else self.role
                    message += f". To read such cells as {example}, give "
                    message += self.fix(f"{role} or {example}")
            report(self.error(message, row))
        return values

    def _takes_default(self, cell: Cell, required: bool) -> bool:
        assert self.field
        if self.field.default == "no limit" and text_of(cell).casefold() in _UNLIMITED:
            return True
        # "n/a" may well mean "no limit", but a cost that is not available is not zero.
        is_cost = "$" in self.field.measure and self.field.default == "0"
        return not required and (
            cell is None or cell in _DASHES or (is_blank(cell) and not is_cost)
        )

    def _with_own(self, own: str) -> str:
        """The measure of a cell such as "4%", under a heading such as "Ramp (%/min)"."""
        below = self.measure.removeprefix("per ") if self.measure.startswith("per ") else ""
        below = below or self.measure.partition("/")[2]
        return f"{own}/{below}" if below and "/" not in own else own

    @staticmethod
    def conversion(
        measure: str, wanted: str, bases: Bases | None = None, hours: float | None = None
    ) -> Conversion:
        found = conversion(measure, wanted, hours) if measure else Conversion()
        if found.of and found.of not in (bases or {}):
            lack = "a capacity" if found.of == "share" else "a fuel price in a like measure"
            raise InputError(f"cannot convert from {measure!r} without {lack}")
        return found


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and (cell in _DASHES or cell.lower() in _NONE))


def is_quantity(cell: Cell) -> bool:
    """A number, perhaps with its measure as in "40 MW", or a formula that would give one."""
    return is_number(cell) or bool(_quantity(cell)) or text_of(cell).endswith(UNCALCULATED)


def flag_of(cell: Cell) -> bool | None:
    text = text_of(cell)
    word = text.removesuffix(".0") if is_number(text) else squashed(text)
    return True if word in word_list("yes") else False if word in word_list("no") else None


def _quantity(cell: Cell) -> tuple[str, str] | None:
    """The number and the measure in "40 MW" or "$23.50"."""
    found = _QUANTITY.fullmatch(cell) if isinstance(cell, str) and len(cell) < 60 else None
    if not found or not is_number(found[2]):
        return None
    measure = found[1] + (found[3] or "")
    is_name = len(measure) == 1 and measure.isalpha() and measure != "h"  # as in "2A"
    return (found[2], measure) if parse(measure) and not is_name else None
