"""One column of a table: its cells, what it stands for, and its values in dedkit's measures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from dedfiles.cells.grid import Cell, Grid, text_of
from dedfiles.cells.numbers import shortened
from dedfiles.faults import report
from dedfiles.tables.choices import IGNORE, option, scoped, without_rows
from dedfiles.tables.contents import (
    DASHES,
    UNLIMITED,
    flag_of,
    is_blank,
    is_formula,
    is_quantity,
    is_range,
    is_telling,
    quantity_in,
)
from dedfiles.tables.labels.fields import NUMBERED, Field
from dedfiles.tables.labels.headings import Heading
from dedfiles.tables.labels.measures import Conversion, Measure, conversion, converts, parse
from dedmodel.errors import InputError

Values = list[float | None]  # None where a cell takes the default, NaN where it is at fault
Bases = Mapping[str, Sequence[float | None]]  # for each row, the capacity or the price of a fuel
T = TypeVar("T")

NAN = float("nan")
_SIZES = ("p_max", "capacity", "duration")  # without one of these, a row says nothing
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
    def is_spare(self) -> bool:
        """Whether it holds something, and stands for no field."""
        return not self.field and not self.set_aside and bool(self.filled)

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
            return any(map(is_formula if kind == "formula" else is_range, self.filled))
        return any(map(is_quantity, self.filled)) != (kind == "text") or not self.filled

    def plain(self) -> list[float | None]:
        """The numbers as they are written, whatever their measure; None for any other cell."""
        values: list[float | None] = []
        for cell in self.cells:
            try:
                values.append(self.grid.value(cell))
            except InputError:
                values.append(None)
        return values

    def size(self) -> float:
        return max((abs(value or 0.0) for value in self.plain()), default=0.0)

    def fix(self, target: str) -> str:
        """The option that reads this column as `target`."""
        if self.by_position or "*" in self.heading.text:
            return option(scoped(self.table, f"#{self._position}"), target)
        return option(self.heading.text, target)

    def error(self, message: str, row: int | None = None) -> InputError:
        """`row` counts the table's own rows from 0."""
        place = None if row is None else self.rows[row]
        return self.grid.error(message, place, self.index, self.heading.text)

    def refuse(self, reason: str, *targets: str) -> None:
        """Report the column, with the options that would settle it, and read it no further."""
        ignoring = f"leave it out, give {self.fix(IGNORE)}"
        advice = f"To {ignoring}; to use it, put its field and measure in place of {IGNORE}"
        if targets:
            advice = f"To use it, give {' or '.join(map(self.fix, targets))}; to {ignoring}"
        report(self.error(f"{reason}{'' if reason[-1] in '.?' else '.'} {advice}"))
        self.release(refused=True)

    def release(self, *, refused: bool = False) -> None:
        self.field, self.set_aside, self.refused = None, True, self.refused or refused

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
            self.refuse(*self._inconvertible(error))
            return [NAN] * len(self.rows)

        def read(cell: Cell, row: int) -> float | None:
            try:
                value, (factor, of) = self.grid.value(cell), usual
            except InputError:
                if not self.fallback and self._takes_default(cell, required):
                    return None
                if not (found := quantity_in(cell)):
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
        for count, (row, message) in enumerate(shown := faults[:_CELLS_SHOWN], 1):
            if count == len(shown):
                more = len(faults) - count
                message += f", as in {more:,} more rows" if more else ""
                if example and "never calculated" not in message:
                    message += self._remedy([row for row, _ in faults], example)
            report(self.error(message, row))
        return values

    def _remedy(self, rows: list[int], example: str) -> str:
        """The options for cells that cannot be read."""
        role = f"{self.role} ({self.measure})" if self.measure else self.role
        if example == "yes":
            fixes = (self.fix(f"{role} or {flag}") for flag in ("yes", "no"))
            return f". To read such cells as yes or as no, give {' or '.join(fixes)}"
        is_out = any(is_telling(self.cells[row]) for row in rows[:_CELLS_SHOWN])
        if self.role not in _SIZES and not is_out:
            fix = self.fix(f"{role} or {example}")
            return f". To read such cells as {example}, or as another number, give {fix}"
        if len(rows) == len(self.rows):
            return f". To leave the column out, give {self.fix(IGNORE)}"
        fix = without_rows(self.table, self.grid, [self.rows[row] for row in rows])
        return f". To leave such rows out, give {fix}"

    def _inconvertible(self, error: InputError) -> tuple[str, ...]:
        """The reason to refuse the column's measure, and the measures that it may stand for."""
        assert self.field
        measure = parse(self.measure) or Measure()
        if self.field.measure == "MW/h" and measure.kind in ("power", "share") and not measure.time:
            return str(error), *(f"{self.role} ({self.measure}/{per})" for per in ("h", "period"))
        if measure.kind == "share" and self.field.own_measure == "MW":
            base = f"{100 * measure.size:g} MW"
            advice = f"In place of {base}, put what 1 {self.measure} stands for"
            return f"{error}. {advice}", f"{self.role} ({base})"
        is_hourly = self.role == "c1" and converts(self.measure, "$/h")
        return str(error), *["c0"] * is_hourly

    def _takes_default(self, cell: Cell, required: bool) -> bool:
        assert self.field
        if self.field.default == "no limit" and text_of(cell).casefold() in UNLIMITED:
            return True
        # "n/a" may well mean "no limit", but a cost that is not available is not zero.
        is_cost = "$" in self.field.measure and self.field.default == "0"
        return not required and (cell is None or cell in DASHES or (is_blank(cell) and not is_cost))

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
