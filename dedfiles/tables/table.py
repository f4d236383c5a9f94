"""A grid with its header found and each column given a field, or found to have none."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from dedfiles.cells.grid import Grid, is_number, text_of
from dedfiles.faults import any_faults, report
from dedfiles.tables.choices import IGNORE, Choice, Choices, option
from dedfiles.tables.column import NAN, Bases, Column, Values
from dedfiles.tables.header import Header, find_header, rows_below
from dedfiles.tables.labels.fields import fields_of, meanings
from dedfiles.tables.labels.headings import TOTALS, Heading, squashed
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.recognition import fields_in, merit_of, recognise
from dedfiles.tables.spare import account_for, nearest_field
from dedmodel.errors import InputError, note

R = TypeVar("R")

_ADDING = ("variable_om", "hourly_om", "renewable")  # several columns may give these
_NAMES_ALONE = ("buses", "contingencies")  # in these, a row without numbers is no remark


@dataclass
class Table:
    kind: str
    grid: Grid
    columns: list[Column]
    rows: list[int]  # of the grid, below the header
    choices: Choices
    merit: float = 0
    period_hours: float | None = None

    @classmethod
    def read(
        cls,
        grid: Grid,
        kind: str,
        choices: Choices,
        names: UnitNames | None = None,
        unless: Collection[str] = (),
    ) -> "Table":
        """Columns may be headed by `names`, unless the header has all the fields in `unless`."""
        given = fields_in(grid, kind, choices) if names else set()
        if names and set(unless) <= given:
            names = None
        elif names and (found := meanings(kind, Heading.of(grid.rows[0][0]))):
            if found[0].field.name in ("unit", "bus") and not names.every(text_of(grid.rows[0][0])):
                view = grid.turned()  # the corner says that the names run down
                return cls._under(
                    Header(view, [*map(Heading.of, view.rows[0])], 0), kind, choices, names
                )
        header = find_header(grid, lambda line: merit_of(line, kind, choices, names))
        if not header.merit and not grid.headed and any(map(is_number, next(iter(grid.rows), ()))):
            return cls.bare(grid, kind, choices)
        return cls._under(header, kind, choices, names)

    @classmethod
    def bare(cls, grid: Grid, kind: str, choices: Choices) -> "Table":
        """A table with no header, whose columns can only be chosen by position."""
        return cls._under(Header(grid, [Heading.of("")] * len(grid.rows[0]), -1), kind, choices)

    @classmethod
    def _under(
        cls, header: Header, kind: str, choices: Choices, names: UnitNames | None = None
    ) -> "Table":
        headings, rows = rows_below(header, not (choices.trusted and kind in _NAMES_ALONE))
        uses = Counter(squashed(heading.text) for heading in headings)
        own = {field.heading for field in fields_of(kind).values()}
        table = cls(kind, header.grid, [], rows, choices, header.merit)
        for index, heading in enumerate(headings):
            column = Column(header.grid, kind, index, heading, rows)
            column.by_position = not heading.text or uses[squashed(heading.text)] > 1
            table.columns.append(column)
            if choice := choices.of(kind, heading, header.grid.column_numbers[index]):
                table.apply(column, choice)
            elif re.match(r"#\S", heading.text) and not (names and names.every(heading.text)):
                column.set_aside = True
            elif heading.text in own or not (names and names.every(heading.text)):
                recognise(column)
        table._settle_rivals()
        return table

    def __contains__(self, field: str) -> bool:
        return bool(self.all(field))

    def __getitem__(self, field: str) -> Column:
        return self.all(field)[0]

    def all(self, *fields: str) -> list[Column]:
        return [c for c in self.columns if c.field and c.field.name in fields]

    def spare(self) -> list[Column]:
        """The columns that hold something and stand for no field."""
        return [c for c in self.columns if not c.field and not c.set_aside and c.filled]

    def assign(self, column: Column, field: str) -> None:
        column.field = fields_of(self.kind)[field]
        column.measure = column.measure or column.heading.measure

    def apply(self, column: Column, choice: Choice) -> None:
        choice.used = column.chosen = True
        column.set_aside = choice.field == IGNORE
        column.measure, column.fallback = choice.measure, choice.fallback
        column.number = choice.number
        if not column.set_aside:
            self.assign(column, choice.field)

    def release(self, *columns: Column) -> None:
        """These columns turn out to say nothing that is needed."""
        for column in columns:
            column.field, column.set_aside = None, True

    def unassign(self, *columns: Column) -> None:
        """These columns are not what their headings seemed to say, and are judged as spare."""
        for column in columns:
            column.field = None

    def withdraw(self, *columns: Column) -> None:
        """These columns were reported, and are read no further."""
        self.release(*columns)
        for column in columns:
            column.refused = True

    def with_rows(self, positions: Sequence[int]) -> "Table":
        rows = [self.rows[position] for position in positions]
        return replace(self, rows=rows, columns=[replace(c, rows=rows) for c in self.columns])

    def texts(self, field: str) -> list[str]:
        return self[field].texts if field in self else [""] * len(self.rows)

    def numbers(self, field: str, bases: Bases | None = None, *, required: bool = False) -> Values:
        """The field in each row, summed over its columns."""
        parts = [c.numbers(bases, self.period_hours, required=required) for c in self.all(field)]
        if len(parts) > 1:
            return [total(values) for values in zip(*parts, strict=True)]
        return parts[0] if parts else [NAN if required else None] * len(self.rows)

    def flags(self, field: str) -> list[bool | None]:
        return self[field].flags() if field in self else [None] * len(self.rows)

    def buses(self, names: UnitNames | None) -> list[str | float | None]:
        """Each row's bus. Without buses in the case, such columns only describe the rows."""
        columns = [column for column in self.all("bus") + self.all("area") if column.filled]
        self.unassign(*(c for c in self.all("bus", "area") if not names or c not in columns[:1]))
        if not (names and columns):
            return [None] * len(self.rows)
        return [
            found[0] if found else NAN
            for found in self.owners(columns[0].role, names, repeat=self.kind == "renewables")
        ]

    def in_service(self, rows: Sequence[dict[str, Any]]) -> list[tuple[int, dict[str, Any]]]:
        """The rows with their places, less those that a column of status takes out."""
        flags = self.flags("on")
        if count := flags.count(False):
            note(f"{self.grid.place}: left out {count:,} out of service")
        return [(row, fields) for row, fields in enumerate(rows) if flags[row] is not False]

    def shared(self, rows: Sequence[int], fields: Sequence[dict[str, Any]]) -> dict[str, Any]:
        """The fields that several rows have in common, each given once or repeated."""
        values: dict[str, Any] = {}
        for row in rows:
            for field, value in fields[row].items():
                if values.setdefault(field, value) != value and not _is_faulty(
                    [value, values[field]]
                ):
                    column = self.all(field, "area")[0]
                    raise column.error(f"{value} differs from {values[field]} above", row)
        return values

    def owners(
        self, field: str, names: UnitNames | None = None, *, repeat: bool = True
    ) -> list[Sequence[str]]:
        """The names that each row stands for. An empty cell may `repeat` the one above it."""
        above = ""

        def read(cell: Any, row: int) -> Sequence[str]:
            nonlocal above
            if not (above := text_of(cell) or above * repeat):
                raise InputError("the cell is empty")
            return [above] if names is None else names.find(above)

        return self[field].each(read, ()) if field in self else [()] * len(self.rows)

    def require(self, *fields: str) -> bool:
        """Report the fields that no column gives, among these or else the required ones."""
        known = fields_of(self.kind)
        wanted = fields or [name for name, field in known.items() if field.default == "required"]
        absent = [field for field in wanted if field not in self]
        if absent and not self.merit and self.grid.rows and not self.all(*known):
            report(self._headless(wanted))
            self.withdraw(*self.columns)
            return False
        listed = ", ".join(column.label for column in self.columns[:20] if column.heading.text)
        for field in absent:
            near = [c for c in self.spare() if nearest_field(c, self._absent()) == field]
            fix = near[0].fix(field) if near else option("HEADING", field)
            message = f"there is no column {field!r} among {listed or 'its columns'}"
            report(self.grid.error(f"{message}; name the one that gives it with {fix}"))
        return not absent

    def finish(self) -> None:
        """Refuse each unused column that may bear on the dispatch, and say how all were read."""
        if rest := self.choices.for_the_rest(self.kind):
            for column in self.spare():
                self.apply(column, rest)
        account_for(self.columns, self._absent())

    def take_the_rest(self) -> None:
        """Give the columns that stand for nothing to the field that "*" names, if one does."""
        if (rest := self.choices.for_the_rest(self.kind)) and rest.field != IGNORE:
            for column in self.spare():
                if column.holds("number"):
                    self.apply(column, rest)

    def drop_totals(self, summed: str) -> None:
        """Leave out a last row called "Total", unless its figure shows that it is no sum."""
        last = self.grid.rows[self.rows[-1]] if len(self.rows) > 1 else ()
        labels = [cell for cell in last[:3] if isinstance(cell, str) and not is_number(cell)]
        if summed not in self or not labels or Heading.of(labels[0]).key not in TOTALS:
            return
        *others, figure = (self.grid.value(c) if is_number(c) else 0 for c in self[summed].cells)
        if not figure or math.isclose(figure, sum(others), rel_tol=1e-3) or "count" in self:
            self.grid.notice("ignored the row of totals", self.rows.pop())

    def records(
        self, make: Callable[..., R], rows: Iterable[tuple[int, dict[str, Any]]], kind: str
    ) -> list[R]:
        """A record from each row's fields, less the rows whose faults are already reported."""
        records = []
        for row, fields in rows:
            try:
                records.append(make(**fields))
            except InputError as error:
                if not (any_faults() and _is_faulty(fields)):
                    name = f"{kind} {fields['name']!r}: " if fields.get("name") else ""
                    report(self.grid.error(f"{name}{error}", self.rows[row]))
        return records

    def _absent(self) -> list[str]:
        given = {column.field.name for column in self.columns if column.field}
        return [field for field in fields_of(self.kind) if field not in given or field in _ADDING]

    def _settle_rivals(self) -> None:
        """Of the columns for one field, those that the user chose come first."""
        by_role: dict[str, list[Column]] = {}
        for column in self.columns:
            if column.field and column.field.kind != "text" and column.role not in _ADDING:
                by_role.setdefault(column.role, []).append(column)
        for role, rivals in by_role.items():
            chosen = [column for column in rivals if column.chosen]
            first, *others = chosen or [column for column in rivals if column.filled] or rivals[:1]
            self.release(*(c for c in rivals if not any(c is kept for kept in (first, *others))))
            for other in () if chosen and role in ("demand", "forecast", self.kind) else others:
                report(
                    other.error(
                        f"{first.label} and {other.label} both give {role}; keep one with "
                        f"{other.fix(IGNORE)} or {first.fix(IGNORE)}"
                    )
                )
                self.withdraw(other)
        for column in self.columns:
            if column.chosen and column.field and column.field.kind == "text":
                self.release(*(c for c in self.all(column.role) if not c.chosen))

    def _headless(self, wanted: Collection[str]) -> InputError:
        shown = ", ".join(text_of(cell)[:30] for cell in self.grid.rows[0][:12])
        example = ("p_min", "p_max", "c1") if self.kind == "units" else wanted
        fixes = " ".join(c.fix(field) for c, field in zip(self.columns, example, strict=False))
        return self.grid.error(
            f"found no header: this row holds {shown}. Say what each column is, in the manner of "
            f"{fixes}. The fields are {', '.join(list(fields_of(self.kind))[:24])}",
            0,
        )


def _is_faulty(value: Any) -> bool:
    """Whether a NaN, which stands for a cell that was reported, lies anywhere inside."""
    if isinstance(value, dict | list | tuple):
        return any(map(_is_faulty, value.values() if isinstance(value, dict) else value))
    return bool(value != value)


def total(values: Sequence[float | None]) -> float | None:
    """The sum of the values that are given, if any is."""
    given = [value for value in values if value is not None]
    return sum(given) if given else None


def by_row(**columns: Sequence[Any]) -> list[dict[str, Any]]:
    """Each row's fields, without those that it leaves to their defaults."""
    return [
        {field: value for field, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*columns.values(), strict=True)
    ]
